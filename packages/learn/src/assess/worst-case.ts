// The spec must hold everywhere in the ranges, and a quantity may peak anywhere in them: between the corners, or at the
// end of a hardware effect's interval. A fixed list of cases misses that, so this climbs to each quantity's own peak.
import type { AnyConverter, Check, Episode, ExpertSettings } from "@fcsmpc/expert";
import { conditionsOf, keyOf, Random, randomBuild, severityOf, worstChecks } from "@fcsmpc/expert/internal";
import { onlyStage } from "../jobs/monitor.js";
import { inBatches, type Parallel } from "../jobs/pool.js";
import { findingsOf, type Loop, runEpisodes } from "./runs.js";
import { episodeOfStep, type Point, type Step } from "./steps.js";
import { holdsCurrent, withoutInrush } from "./tolerances.js";

/** As a verdict names these cases. */
export const WORST_CASES = "a search for the worst case";

/** The random steps that it starts from. One in `cold` of them starts from empty capacitors. */
const SCATTER = { steps: 64, cold: 6 };
/**
 * Each round runs so many `steps` near the worst `parents` of the `quantities` that are nearest their limits. Its reach
 * is the largest move, as a share of each range.
 */
const CLIMB = { reaches: [1, 0.7, 0.5, 0.3, 0.2, 0.1], steps: 24, quantities: 4, parents: 2 };
/** A quantity that the scatter leaves below this share of its limit is not climbed. */
const NEAR = 0.6;

/** The most steps that a search runs. */
export const MOST_SEARCHED_STEPS = SCATTER.steps + CLIMB.reaches.length * CLIMB.steps;

/** Where a step lies in each range, from 0 to 1, in the order in which `stepAt` draws. */
interface Place {
  shares: number[];
  start?: "cold";
}

interface Tried extends Place {
  step: Step;
  checks: Check[];
}

export interface WorstCases {
  /** The worst check of each quantity. */
  checks: Check[];
  /** For a policy: those of its expert, in the steps that the policy failed. */
  ofExpert: Check[];
  /** The step in which each quantity came nearest its limit. */
  steps: Step[];
}

/** Beyond an end of a range is at that end, where most peaks are. */
const clamped = (share: number): number => Math.min(1, Math.max(0, share));

/** The step at a place. A share that the place lacks is drawn. */
function stepAt(converter: AnyConverter, place: Place, random: Random): Omit<Tried, "checks"> {
  const shares: number[] = [];
  function uniform(low = 0, high = 1): number {
    const share = place.shares[shares.length] ?? clamped(random.uniform(-0.5, 1.5));
    shares.push(share);
    return low + (high - low) * share;
  }
  const below = (count: number): number => Math.min(count - 1, Math.floor(uniform(0, count)));
  const point = (): Point =>
    Object.fromEntries(conditionsOf(converter).map(({ name, at }) => [name, at(uniform())]));
  const { start } = place;
  const to = point();
  const step = {
    name: start ? "searched cold start" : "searched step",
    from: start ? to : point(),
    to,
    start,
    ...randomBuild(converter, { uniform, below }),
    noiseSeed: random.below(2 ** 32),
  };
  return { shares, start, step };
}

/** A divergence has no limit, and must still come first. */
const nearness = (check: Check): number => Number(!check.passed) + severityOf(check);

/** For each quantity that is near its limit, the nearest first: all the steps, from its worst down. */
function rankings(tried: readonly Tried[]): Tried[][] {
  return worstChecks(tried.flatMap(({ checks }) => checks))
    .filter((worst) => nearness(worst) > NEAR)
    .sort((a, b) => nearness(b) - nearness(a))
    .map((worst) => {
      const of = ({ checks }: Tried): number =>
        Math.max(0, ...checks.filter((check) => keyOf(check) === keyOf(worst)).map(nearness));
      return tried.toSorted((a, b) => of(b) - of(a));
    });
}

/**
 * Searches the operating points, the components and the hardware effects for the worst of each quantity, under an
 * expert or, if it is given, under the file of its policy. `stream` names the random numbers.
 */
export async function searchWorstCases(
  { converter, expert, policy }: { converter: AnyConverter; expert: ExpertSettings; policy?: string },
  stream: readonly (string | number)[],
  options: Parallel,
): Promise<WorstCases> {
  const random = new Random("worst case", ...stream);
  const tick = onlyStage(options, "searching for the worst case");
  const [tried, ofExpert]: [Tried[], Check[]] = [[], []];
  const run = (controller: Loop["controller"], episodes: Episode[]): Promise<Check[][]> =>
    runEpisodes(
      [{ converter, controller }],
      inBatches(episodes, options.pool?.size ?? 1),
      (batch) => batch.map(({ episode, runs: [only] }) => findingsOf(only, episode.name).checks),
      options,
    );

  async function visit(places: readonly Place[]): Promise<void> {
    const steps = places.map((place) => stepAt(converter, place, random));
    const episodes = steps.map(({ step }) => episodeOfStep(converter, step));
    const found = await run(policy ?? expert, episodes);
    const failed = episodes.filter((_, i) => policy && found[i].some(({ passed }) => !passed));
    const refereed = await run(expert, failed);
    for (const [i, episode] of episodes.entries()) {
      const reference = policy ? (refereed[failed.indexOf(episode)] ?? []) : undefined;
      // Only a policy must hold an inrush, and only if its expert can.
      const binding = (checks: Check[]): Check[] =>
        reference && holdsCurrent(reference) ? checks : withoutInrush(converter, episode, checks);
      ofExpert.push(...binding(reference ?? []));
      tried.push({ ...steps[i], checks: binding(found[i]) });
    }
  }

  await visit(
    Array.from({ length: SCATTER.steps }, (_, i) => ({
      shares: [],
      start: i % SCATTER.cold === 0 ? "cold" : undefined,
    })),
  );
  for (const [round, reach] of CLIMB.reaches.entries()) {
    await tick((round + 1) / (CLIMB.reaches.length + 1));
    const parents = rankings(tried)
      .slice(0, CLIMB.quantities)
      .flatMap((ranked) => ranked.slice(0, CLIMB.parents));
    const moved = (share: number): number =>
      random.below(2) ? clamped(share + reach * random.uniform(-1, 1)) : share;
    // The fewer quantities are near their limits, the more steps each gets.
    await visit(
      Array.from({ length: parents.length && CLIMB.steps }, (_, i) => {
        const { shares, start } = parents[i % parents.length];
        return { shares: shares.map(moved), start };
      }),
    );
  }
  await tick(1);
  return {
    checks: worstChecks(tried.flatMap(({ checks }) => checks)),
    ofExpert: worstChecks(ofExpert),
    steps: [...new Set(rankings(tried).map(([worst]) => worst.step))],
  };
}
