// The narrowest band in which any sequence of modes holds the output. With one inductor and one capacitor the
// states that have stayed in a band form a polygon, so all sequences can be tried from all starts at once.

import { exponentialStep } from "../../model/discretize.js";
import type { Scale } from "../../model/model.js";
import { type Converter, rolesOf } from "./converter.js";
import type { Point } from "./floors.js";
import { ratesOf } from "./matrices.js";
import { heaviestCurrent } from "./operating-point.js";

/** The current in A, and the output's error in V. */
type Corner = readonly [current: number, error: number];
type Step = (corner: Corner) => Corner;

/** A band counts as held after so many periods, or once the search has taken so many steps. Both keep it a floor. */
const [PERIODS, MOST_STEPS] = [100, 5000];
/** The result lies about this share below the true one. */
const PRECISION = 0.02;

/** Each mode's exact step over a period, with the load on its tangent at vref. */
function stepsOf(converter: Converter, at: Point, scale?: Scale): Step[] {
  const { vref } = converter;
  const { current, output } = rolesOf(converter);
  const tangent = (at.conductance ?? 0) - (at.power ?? 0) / (vref * vref);
  return ratesOf(converter, scale).map((rates) => {
    const rows = [rates[current], rates[output]].map((row) => [
      row[current],
      row[output] + row[3] * tangent,
      row[output] * vref + row[2] * at.vin + row[3] * at.io,
    ]);
    const [a, b] = exponentialStep([...rows, [0, 0, 0]], 2);
    return ([i, e]) => [i + a[0] * i + a[1] * e + a[2], e + b[0] * i + b[1] * e + b[2]];
  });
}

/** The part of a convex polygon in which `side` × error is at most `band`. */
function clipped(polygon: readonly Corner[], side: number, band: number): Corner[] {
  const kept: Corner[] = [];
  for (const [k, from] of polygon.entries()) {
    const to = polygon[(k + 1) % polygon.length];
    const [before, after] = [side * from[1] - band, side * to[1] - band];
    if (before <= 0) kept.push(from);
    if (before * after < 0)
      kept.push([from[0] + ((to[0] - from[0]) * before) / (before - after), side * band]);
  }
  return kept;
}

/** False only if it is certain that no controller keeps the output within `band` volts of vref. */
export function mayHold(converter: Converter, at: Point, scale: Scale | undefined, band: number): boolean {
  if (converter.states.length !== 2 || converter.states.some(({ esr }) => esr)) return true;
  const steps = stepsOf(converter, at, scale);
  let taken = 0;
  const lasts = (polygon: readonly Corner[], periods: number): boolean =>
    polygon.length > 0 &&
    (periods === 0 ||
      ++taken > MOST_STEPS ||
      steps.some((step) => lasts(clipped(clipped(polygon.map(step), 1, band), -1, band), periods - 1)));
  const any = 100 * Math.max(heaviestCurrent(converter), Math.abs(at.io));
  return lasts(
    [
      [-any, -band],
      [any, -band],
      [any, band],
      [-any, band],
    ],
    PERIODS,
  );
}

/** The narrowest band in V, if that is wider than `limit`. */
export function tightestBand(
  converter: Converter,
  at: Point,
  scale: Scale | undefined,
  limit: number,
): number | undefined {
  if (mayHold(converter, at, scale, limit * (1 + PRECISION))) return undefined;
  let [low, high] = [limit * (1 + PRECISION), converter.vref];
  while (high > low * (1 + PRECISION)) {
    const middle = Math.min(Math.sqrt(low * high), 1.5 * low);
    if (mayHold(converter, at, scale, middle)) high = middle;
    else low = middle;
  }
  return low;
}
