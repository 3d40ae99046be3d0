// The episodes of a stress test.

import type { AnyConverter, Episode, Interval } from "@fcsmpc/expert";
import {
  type Condition,
  componentNames,
  conditionsOf,
  cornersOf,
  effectsOf,
  hintsOf,
  isOpenEnded,
  modelOf,
  NO_LOAD,
  profileThrough,
  Random,
  randomBuild,
  randomProfile,
  unpluggings,
  varyingConditions,
  withinEnvelope,
} from "@fcsmpc/expert/internal";

const LEVELS = 10;
const GRID = [13, 10];

type Point = Record<string, number>;

/** The time for which a scenario holds: long enough for a cost to average over the switching pattern. */
const holdOf = (converter: AnyConverter): number => modelOf(converter).holdSteps * converter.period;

function episode(
  converter: AnyConverter,
  name: string,
  points: Point[],
  more: Partial<Episode> = {},
): Episode {
  // A drive's hold is the least in which a point is judged.
  const duration = holdOf(converter) * (modelOf(converter).shaft ? points.length : 1);
  const ramp = more.start === "cold" ? modelOf(converter).slewSteps(true) * converter.period : 0;
  return {
    name,
    duration: duration + ramp,
    profile: profileThrough(converter, points, duration / points.length),
    ...more,
  };
}

/** An episode of s3, but of its own stream: ten operating points on random components. One in ten starts cold. */
export function randomCase(converter: AnyConverter, seed: number, index: number): Episode {
  const random = new Random("case", seed, index);
  const hold = holdOf(converter);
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
function cornerBuilds(converter: AnyConverter, random: Random): Partial<Episode>[] {
  const names = componentNames(converter);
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

const STEP_NAMES: Partial<Record<Condition["name"], string>> = {
  R: "load step",
  P: "load step",
  vin: "input step",
  vg: "grid step",
  frequency: "speed step",
  speed: "speed step",
  torque: "torque step",
  gridInductance: "grid step",
};

/** A converter with a diode cannot lower its output, so it must stop in time. These hold long enough to be judged. */
function noLoadCases(converter: AnyConverter, build: Partial<Episode>): Episode[] {
  const { diodes, conditions, slewSteps, settlingSteps, steadySteps, period } = modelOf(converter);
  const [before, after] = [steadySteps * period, (settlingSteps(true) + 2 * steadySteps) * period];
  return (diodes?.length ? unpluggings(conditions) : []).flatMap(({ loaded, unloaded }) => [
    {
      ...build,
      name: "unplugged",
      duration: before + after,
      profile: profileThrough(converter, [loaded, unloaded], before),
    },
    episode(converter, "cold start", [unloaded], {
      ...build,
      start: "cold",
      duration: after + slewSteps(true) * period,
    }),
  ]);
}

/** The corners of the ranges, held, from cold, and stepped between. */
export function cornerCases(converter: AnyConverter, seed: number): Episode[] {
  const conditions = varyingConditions(converter);
  return cornerBuilds(converter, new Random("corners", seed)).flatMap((build) => [
    ...cornersOf(conditions).flatMap((corner) => [
      episode(converter, "corner", [corner], build),
      episode(converter, "cold start", [corner], { ...build, start: "cold" }),
    ]),
    ...conditions.toReversed().flatMap((stepped) =>
      cornersOf(conditions.filter((other) => other !== stepped)).map((corner) => {
        const points = [0, 1, 0].map((end) => ({ ...corner, [stepped.name]: stepped.range[end] }));
        return episode(converter, STEP_NAMES[stepped.name] ?? "reference step", points, build);
      }),
    ),
    ...noLoadCases(converter, build),
  ]);
}

export const mapAxes = (converter: AnyConverter): Condition[] => hintsOf(converter).mapAxes;

/** Steady operation on nominal components, row by row, for the heat map. */
export function gridCases(converter: AnyConverter): Episode[] {
  const [across, down] = mapAxes(converter).map(({ name, at }, axis) => {
    const values = Array.from({ length: GRID[axis] }, (_, i) =>
      Number(at(i / (GRID[axis] - 1)).toPrecision(3)),
    );
    return [...new Set(values)].map((value) => ({ [name]: value }));
  });
  const points = down.flatMap((row) => across.map((column) => ({ ...column, ...row })));
  // A point beyond a drive's envelope has no cell.
  return points
    .map((point) => episode(converter, "map", [point]))
    .filter(({ profile }, i) =>
      Object.entries(points[i]).every(([name, value]) => profile[name as "vin"][0] === value),
    );
}

/** An episode near another, within the ranges. `reach` is the largest move, as a share of each range. */
export function neighbourOf(converter: AnyConverter, from: Episode, reach: number, random: Random): Episode {
  function moved(value: number, [low, high]: Interval): number {
    if (isOpenEnded([low, high])) return 1 / moved(1 / value, [1 / high, 1 / low]);
    const wanted = value + reach * (high - low) * random.uniform(-1, 1);
    // A load that was unplugged stays so.
    if (value >= NO_LOAD && value > high) return value;
    // Reflected at an end and not held there, or a corner's neighbours would be the corner again.
    return wanted > high ? 2 * high - wanted : wanted < low ? 2 * low - wanted : wanted;
  }
  const { ranges } = converter;
  const columns = conditionsOf(converter).map(({ name, range }) => [
    name,
    Array.from(from.profile[name] ?? [], (value) => moved(value, range)),
  ]);
  const tolerance: Interval = [1 - ranges.components, 1 + ranges.components];
  return {
    ...from,
    name: "search",
    profile: withinEnvelope(converter, { t: from.profile.t, ...Object.fromEntries(columns) }),
    scale: Object.fromEntries(
      componentNames(converter).map((name) => [name, moved(from.scale?.[name] ?? 1, tolerance)]),
    ),
  };
}
