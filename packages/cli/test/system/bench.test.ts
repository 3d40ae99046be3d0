import { readdirSync } from "node:fs";
import { expect, test } from "vitest";
import { expectFormat, workspace } from "../support.js";

const { json, path } = workspace();

test("bench measures every contender, the Python peer among them", async () => {
  const results = await json("bench all --quick --peers");
  expectFormat(results);
  const timed = results.decisions.times.map(({ stack, controller }) => `${stack} ${controller}`);
  for (const stack of ["loop", "chained", "call", "plain", "python"])
    expect(timed).toEqual(expect.arrayContaining([`${stack} beam`, `${stack} policy`]));
  expect(timed).toEqual(
    expect.arrayContaining(["loop exact", "tfjs policy", "loop fast recipe", "loop paper recipe"]),
  );
  expect(results.headline).toMatchObject({
    expertNs: results.decisions.times[0].ns.median,
    ratio: results.headline.spread.median,
  });
  expect(results.training.engines.map(({ name }) => name)).toEqual([
    "simd",
    "TF.js WASM",
    "PyTorch, one thread",
  ]);
  expect(results.workers.map(({ identical }) => identical)).toEqual([true, true]);
  expect(JSON.stringify(results)).not.toMatch(/"median":null/);
  expect(readdirSync(path(results.out))).toEqual([
    "bench.json",
    "horizon-cost.svg",
    "horizon-time.svg",
    "report.html",
  ]);
});
