// Limits on each harmonic, and the window in which they are judged.
import type { HarmonicLimits } from "../../model/model.js";
import { absolute } from "../../spec/spec.js";
import { type Inverter, ratedReference } from "./inverter.js";

/** IEEE 519-2022 on its weakest grid, in %, for the orders below each bound. Up to the 6th, an even order gets half. */
const IEEE_519 = [
  [11, 4],
  [17, 2],
  [23, 1.5],
  [35, 0.6],
  [51, 0.3],
];

export function harmonicLimits(inverter: Inverter): HarmonicLimits | undefined {
  const table = inverter.spec?.harmonics;
  if (!table) return undefined;
  function percentOf(order: number): number {
    if (table !== "ieee519") return table?.[order] ? absolute(table[order], 100) : Infinity;
    const [, percent] = IEEE_519.find(([bound]) => order < bound) as number[];
    return order < 2 ? Infinity : order <= 6 && order % 2 === 0 ? percent / 2 : percent;
  }
  const all = Array.from({ length: 51 }, (_, order) => percentOf(order));
  return { rated: ratedReference(inverter), percents: all.slice(0, all.findLastIndex(Number.isFinite) + 1) };
}

/** The standard's window lasts 0.2 s: ten cycles at 50 Hz, and twelve at 60 Hz. */
export const windowCycles = (frequency: number): number => Math.max(2, Math.round(0.2 * frequency));

/** Whether samples a period apart can show an order, in a window that is not too long to hold. */
export const isShown = (order: number, frequency: number, period: number): boolean =>
  (order + 0.5) * frequency * period <= 0.4 && windowCycles(frequency) <= 5e5 * frequency * period;
