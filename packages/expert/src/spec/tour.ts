import type { Converter } from "../converter/converter.js";
import type { Episode } from "../simulation/episode.js";
import { LEAST_STEADY_STEPS, settlingSteps } from "./holds.js";

/** The corners of the ranges as (vin, R), 0 for the low end: each side of the square, in both directions. */
const CORNERS = [
  [0, 0],
  [0, 1],
  [1, 1],
  [1, 0],
  [0, 0],
  [1, 0],
  [1, 1],
  [0, 1],
  [0, 0],
];

/** The episodes that hold a controller to the spec across the ranges. Nothing in them is random. */
export function specEpisodes(converter: Converter): Episode[] {
  const { nominal, ranges, period, states } = converter;
  const hold = (settlingSteps(converter) + 2 * LEAST_STEADY_STEPS) * period;
  const episode = (name: string, vin: number[], R: number[]): Episode => ({
    name,
    duration: vin.length * hold,
    profile: { t: vin.map((_, i) => i * hold), vin, R },
  });
  const tour = (name: string, inductors: number, capacitors: number): Episode => ({
    ...episode(
      name,
      CORNERS.map(([end]) => ranges.vin[end]),
      CORNERS.map(([, end]) => ranges.R[end]),
    ),
    scale: Object.fromEntries(
      states.flatMap(({ storage, unit }) =>
        storage.map((part) => [part, 1 + (unit === "A" ? inductors : capacitors) * ranges.components]),
      ),
    ),
  });
  const offNominal = [
    tour("L low, C low", -1, -1),
    tour("L low, C high", -1, 1),
    tour("L high, C low", 1, -1),
    tour("L high, C high", 1, 1),
  ];
  return [
    episode("nominal", [nominal.vin], [nominal.R]),
    tour("corners", 0, 0),
    ...(ranges.components > 0 ? offNominal : []),
  ];
}
