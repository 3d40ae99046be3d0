// How the features change over one period, to first order, to second, or exactly.
import type { Rates } from "@fcsmpc/core-as";
import { memoized } from "../input/frozen.js";
import { combined, type Matrix, product } from "../math/matrix.js";
import { type Model, ratesOf, type Scale } from "./model.js";

/** A mode's rates with rows for the signals too. Within the period they turn at the nominal frequency. */
function generatorOf({ features, rotation, layout, frequency }: Model, rows: Matrix): number[][] {
  const generator = features.map((_, i) => [...(rows[i] ?? features.map(() => 0))]);
  const angle = (rotation?.angle ?? 0) * (layout.frequency === undefined ? 1 : frequency);
  for (const i of rotation?.pairs ?? []) [generator[i][i + 1], generator[i + 1][i]] = [-angle, angle];
  return generator;
}

/** exp(generator) − I, by scaling, a Taylor series and squaring. Only the block between states can be large. */
export function exponentialStep(generator: Matrix, states: number): number[][] {
  const norm = Math.max(
    1,
    ...generator.slice(0, states).map((row) => row.slice(0, states).reduce((sum, k) => sum + Math.abs(k), 0)),
  );
  let [share, halvings] = [1, 0];
  for (; norm * share > 0.25; share /= 2) halvings++;
  let step = generator.map((row) => row.map(() => 0));
  for (let term = 12; term > 0; term--) {
    const sum = combined(1, generator, product(generator, step));
    step = sum.map((row) => row.map((value) => (value * share) / term));
  }
  while (halvings--) step = combined(2, step, product(step, step));
  return step;
}

export type Order = "euler" | "second" | "exact";

/** Indexed [mode][state][feature]. Without `scale`, the components are nominal. */
export function slopesOf(model: Model, order: Order, scale?: Scale): Rates {
  if (scale) return discretized(model, order, scale);
  const known = nominalSlopes(model);
  known[order] ??= discretized(model, order);
  return known[order];
}

const nominalSlopes = memoized((_: Model): Partial<Record<Order, Rates>> => ({}));

function discretized(model: Model, order: Order, scale?: Scale): Rates {
  const rates = ratesOf(model, scale);
  if (order === "euler") return rates;
  return rates.map((rows) => {
    const generator = generatorOf(model, rows);
    if (order === "exact") return exponentialStep(generator, rows.length).slice(0, rows.length);
    return rows.map((row) =>
      row.map((rate, j) => generator.reduce((sum, inner, k) => sum + (row[k] * inner[j]) / 2, rate)),
    );
  });
}
