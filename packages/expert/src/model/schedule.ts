// The prediction of a model whose equations change with its speed.
import type { Rates } from "@fcsmpc/core-as";
import { memoized } from "../input/frozen.js";
import { combined, type Matrix, product } from "../math/matrix.js";
import { type Model, ratesOf } from "./model.js";

const TERMS = 14;
/** A power of the angle is left out once its share is below this at the top speed, which float32 would not hold. */
const NEGLIGIBLE = 2e-8;

/** exp(still + angle·turning) − I as a polynomial in the angle, by Horner's form of its series. */
function exponentialStep(still: Matrix, turning: Matrix, degree: number): Matrix[] {
  const zero = still.map((row) => row.map(() => 0));
  let step: Matrix[] = Array(degree + 1).fill(zero);
  for (let term = TERMS; term > 0; term--)
    step = step.map((own, power, before) => {
      const sum = combined(1, product(still, own), product(turning, before[power - 1] ?? zero));
      return combined(1, [still, turning][power] ?? zero, sum).map((row) => row.map((value) => value / term));
    });
  return step;
}

/** The slopes at standstill, and then for each power of a period's angle: by forward Euler, and exactly. */
export const scheduledSlopes = memoized((model: Model): Record<"euler" | "exact", Rates[]> => {
  const { features, rotation, layout, period } = model;
  const [{ storage, perHertz = [] }, rates, perAngle = 0] = [
    model.equations(),
    ratesOf(model),
    rotation?.angle,
  ];
  const square = (rows: Matrix): number[][] =>
    features.map((_, i) => [...(rows[i] ?? features.map(() => 0))]);
  const turning = square(
    perHertz.map((row, i) => row.map((value) => (value * period) / storage[i] / perAngle)),
  );
  for (const i of rotation?.pairs ?? []) [turning[i][i + 1], turning[i + 1][i]] = [-1, 1];
  const angle = Math.min(1, 2 * perAngle * features[layout.frequency ?? 0].rating);
  let degree = 1;
  for (let share = (angle * angle) / 2; share > NEGLIGIBLE; share *= angle / (degree + 1)) degree++;
  const steps = rates.map((rows) => exponentialStep(square(rows), turning, degree));
  return {
    euler: [rates, rates.map(() => turning.slice(0, layout.states))],
    exact: steps[0].map((_, power) => steps.map((powers) => powers[power].slice(0, layout.states))),
  };
});

/** The slopes at an angle, from those at standstill and for each of its powers. */
export const slopesAt = (angle: number, still: Rates, powers: readonly Rates[] = []): Rates =>
  powers.length === 0
    ? still
    : still.map((rows, mode) =>
        rows.map((row, i) =>
          row.map(
            (value, j) => value + powers.reduceRight((sum, power) => angle * (sum + power[mode][i][j]), 0),
          ),
        ),
      );
