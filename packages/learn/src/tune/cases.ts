// The episodes of a tuning. Each is one step between two operating points, so that the hardest can be run alone.
import type { AnyConverter, Episode } from "@fcsmpc/expert";
import { conditionsOf, Random, randomBuild, specEpisodes } from "@fcsmpc/expert/internal";
import { episodeOfStep, type Point, type Step } from "../assess/steps.js";

/** A step, or the index of a whole episode of the spec's tour. */
export type TuningCase = Step | number;

export const episodeOf = (converter: AnyConverter, given: TuningCase): Episode =>
  typeof given === "number" ? specEpisodes(converter)[given] : episodeOfStep(converter, given);

/** Steps between random points, each on random components. No other job draws from this stream. */
function randomCases(converter: AnyConverter, seed: number, count: number): Step[] {
  const random = new Random("tune", "searched", seed);
  const draw = (): Point =>
    Object.fromEntries(conditionsOf(converter).map(({ name, at }) => [name, at(random.uniform())]));
  return Array.from({ length: count }, (_, i) => ({
    name: `searched case ${i + 1}`,
    from: draw(),
    to: draw(),
    ...randomBuild(converter, random),
    noiseSeed: random.below(2 ** 32),
  }));
}

/** Each step of the spec's tour around the corners. */
function cornerCases(converter: AnyConverter): Step[] {
  return specEpisodes(converter).flatMap(({ profile: { t, ...columns }, scale }) => {
    const points = Array.from(t, (_, row) =>
      Object.fromEntries(Object.entries(columns).map(([name, column]) => [name, (column as number[])[row]])),
    );
    const steps = points.map((to, row) => ({ from: points[Math.max(0, row - 1)], to, scale }));
    return steps.length > 1 ? steps.slice(1) : steps;
  });
}

/** A start from empty capacitors shows up settings that only hold a steady state once they are near it. */
export const searchedCases = (converter: AnyConverter, seed: number, random: number): Step[] => [
  ...cornerCases(converter),
  ...randomCases(converter, seed, random),
  { from: {}, to: {}, start: "cold" },
];

/** The pattern in which a converter settles may depend on all that came before, which only the whole tour shows. */
export const wholeTours = (converter: AnyConverter): TuningCase[] => [...specEpisodes(converter).keys()];
