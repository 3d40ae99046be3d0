// The episodes of a stress test.
import type { Converter, Episode, Interval } from "@fcsmpc/expert";
import { effectsOf, Random, randomBuild, randomProfile } from "@fcsmpc/expert/internal";

/** 0.1 s at 20 µs: long enough for a cost to average over the switching pattern. */
const STEPS = 5000;
const LEVELS = 10;
export const GRID = { vin: 13, R: 10 };

const episode = (
  converter: Converter,
  name: string,
  vin: number[],
  R: number[],
  more: Partial<Episode> = {},
): Episode => {
  const duration = STEPS * converter.period;
  return { name, duration, profile: { t: vin.map((_, i) => (i * duration) / vin.length), vin, R }, ...more };
};

/** An episode of s3, but of its own stream: ten operating points on random components. One in ten starts cold. */
export function randomCase(converter: Converter, seed: number, index: number): Episode {
  const random = new Random("case", seed, index);
  const hold = STEPS * converter.period;
  const profile = randomProfile(converter, random, LEVELS, hold);
  const start = index % 10 === 9 ? "cold" : "steady";
  return {
    name: "random",
    duration: LEVELS * hold,
    profile,
    start,
    ...randomBuild(converter, random),
    noiseSeed: random.below(2 ** 32),
  };
}

/** Every combination of the components' extremes; of more than four components, sixteen at random. */
function cornerBuilds(converter: Converter, random: Random): Partial<Episode>[] {
  const names = Object.keys(converter.components).sort();
  return Array.from({ length: Math.min(16, 2 ** names.length) }, (_, bits) => {
    const isHigh = (i: number): boolean => (names.length > 4 ? random.below(2) : (bits >> i) & 1) === 1;
    const scale = Object.fromEntries(
      names.map((name, i) => [name, 1 + (isHigh(i) ? 1 : -1) * converter.ranges.components]),
    );
    return {
      scale,
      ...(converter.hardware && {
        hardware: effectsOf(converter.hardware, random),
        noiseSeed: random.below(2 ** 32),
      }),
    };
  });
}

/** The corners of the ranges, held, from cold, and stepped between. */
export function cornerCases(converter: Converter, seed: number): Episode[] {
  const { vin: vins, R: loads } = converter.ranges;
  const there = ([a, b]: Interval): number[] => [a, b, a];
  return cornerBuilds(converter, new Random("corners", seed)).flatMap((build) => [
    ...vins.flatMap((vin) =>
      loads.flatMap((R) => [
        episode(converter, "corner", [vin], [R], build),
        episode(converter, "cold start", [vin], [R], { ...build, start: "cold" }),
      ]),
    ),
    ...vins.map((vin) => episode(converter, "load step", [vin, vin, vin], there(loads), build)),
    ...loads.map((R) => episode(converter, "input step", there(vins), [R, R, R], build)),
  ]);
}

/** Steady operation on nominal components, row by row of load, for the heat map. Loads are spaced by ratio. */
export function gridCases(converter: Converter): Episode[] {
  const { vin, R } = converter.ranges;
  const spaced = (count: number, at: (share: number) => number): number[] => [
    ...new Set(Array.from({ length: count }, (_, i) => Number(at(i / (count - 1)).toPrecision(3)))),
  ];
  const vins = spaced(GRID.vin, (share) => vin[0] + share * (vin[1] - vin[0]));
  return spaced(GRID.R, (share) => R[0] * (R[1] / R[0]) ** share).flatMap((load) =>
    vins.map((volts) => episode(converter, "map", [volts], [load])),
  );
}

/** An episode near another, within the ranges. `reach` is the largest move, as a share of each range. */
export function neighbourOf(
  { ranges, components }: Converter,
  from: Episode,
  reach: number,
  random: Random,
): Episode {
  function moved(value: number, [low, high]: Interval): number {
    const wanted = value + reach * (high - low) * random.uniform(-1, 1);
    // Reflected at an end and not held there, or a corner's neighbours would be the corner again.
    return wanted > high ? 2 * high - wanted : wanted < low ? 2 * low - wanted : wanted;
  }
  const { t, vin, R = [] } = from.profile;
  const tolerance: Interval = [1 - ranges.components, 1 + ranges.components];
  return {
    ...from,
    name: "search",
    profile: {
      t,
      vin: Array.from(vin, (value) => moved(value, ranges.vin)),
      R: Array.from(R, (value) => moved(value, ranges.R)),
    },
    scale: Object.fromEntries(
      Object.keys(components)
        .sort()
        .map((name) => [name, moved(from.scale?.[name] ?? 1, tolerance)]),
    ),
  };
}
