// In quadratic time, each of these would outlast the test's time limit many times over.
import { expect, test } from "vitest";
import { InputError, readNetlist } from "../../src/index.js";

const ROLES = { input: "Vin", load: "Rload", pairs: { a: ["S1", "S2"] } };
const BUCK = {
  Vin: "Vin in 0 24",
  stage: "S1 in sw g 0 s\nS2 sw 0 0 g s\nL1 sw out 100u\nC1 out 0 47u",
  Rload: "Rload out 0 6",
};
const read = (changes) =>
  readNetlist(["A buck", ...Object.values({ ...BUCK, ...changes })].join("\n"), ROLES);

test("a line with nearly two million spaces is read", () => {
  expect(read({ Rload: `Rload out 0${" ".repeat(1.9e6)}6` }).design.nominal.R).toBe(6);
});

test.each([" ", "a", "1", "=", "{", "{}", "v(", "'", ",1", " AC", " a=1", "\n+ 1"])(
  "a megabyte of %j on any kind of line is read or refused",
  (piece) => {
    const run = piece.repeat(1e6 / piece.length);
    const lines = [
      { Rload: `Rload out 0 6 ${run}` },
      { Vin: `Vin in 0 24 ${run}` },
      { more: `.model s SW(mfg=${run} Ron=1m)` },
      { more: `.param ${run}` },
      { more: `.options ${run}` },
      { more: `Xdrive g ${run} driver` },
    ];
    for (const changes of lines) {
      try {
        expect(read(changes).design.components.L1).toBe(100e-6);
      } catch (error) {
        if (!(error instanceof InputError)) throw error;
      }
    }
  },
);
