import fc from "fast-check";
import { expect, test } from "vitest";
import { Core } from "../src/core.js";
import { ALL_KERNELS } from "../src/searches.js";

test("the selection network gives the 16 least of 64 keys, in order", () => {
  const core = new Core(ALL_KERNELS);
  const keys = new Uint32Array(core.kernels.memory.buffer, core.allocate(256), 64);
  const key = fc.oneof(fc.noBias(fc.integer({ min: 0, max: 2 ** 32 - 1 })), fc.nat(20));
  fc.assert(
    fc.property(fc.array(key, { minLength: 64, maxLength: 64 }), (values) => {
      keys.set(values);
      core.kernels.least16(keys.byteOffset);
      expect([...keys.subarray(0, 16)]).toEqual(values.toSorted((a, b) => a - b).slice(0, 16));
    }),
    { seed: 1, numRuns: 2000 },
  );
});
