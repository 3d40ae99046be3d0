import { MOST_PIECES, type Probes } from "@fcsmpc/core-as/internal";
import { memoized } from "../input/frozen.js";
import { type Model, ratesOf } from "../model/model.js";

/** The most that the circuit rings within a piece, in radians. A parabola then misses about 1% of that piece's ripple. */
const PIECE_ANGLE = 0.4;

/** A bound on how fast the states move in any mode under the heaviest load, in radians a period. */
function speedOf(model: Model): number {
  const { layout, conditions } = model;
  const resistance = conditions.find(({ name }) => name === "R")?.range[0] ?? Infinity;
  const speeds = ratesOf(model).flatMap((rows) =>
    rows.map((row, i) => {
      // A coupling times its counterpart does not depend on the units of the two states.
      const ringing = Math.sqrt(rows.reduce((sum, other, j) => sum + Math.abs(row[j] * other[i]), 0));
      return ringing + Math.abs(row[layout.load ?? -1] ?? 0) / resistance;
    }),
  );
  return Math.max(...speeds);
}

/** The model's probes, and then vin. */
export const probesOf = memoized(
  (model: Model): Probes => ({
    terms: [...model.probes.map(({ terms }) => [...terms, 0]), [...Array(model.layout.states).fill(0), 1]],
    pieces: Math.min(MOST_PIECES, Math.max(1, Math.ceil(speedOf(model) / PIECE_ANGLE))),
  }),
);
