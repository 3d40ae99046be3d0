import { createSimulator, type Trace } from "@fcsmpc/expert";
import type { Tick } from "../jobs/monitor.js";
import type { Policy } from "../policy/policy.js";
import { resolveRecipe } from "../policy/recipe.js";
import { EPISODE_STEPS, randomEpisodes } from "../train/data/episodes.js";
import { visit } from "../train/data/visit.js";

const EPISODES = 100;
export const VISITED_PERIODS = EPISODES * EPISODE_STEPS;

/** The first `width` features that the controller read in each period, as float32 holds them. */
export function rowsOf(trace: Trace, width: number): number[][] {
  const columns = Object.values((trace.seen ?? trace).signals).slice(0, width);
  return Array.from(trace.modes, (_, step) => columns.map((column) => Math.fround(column[step])));
}

/** Up to 100,000 states of the policy's own closed loop, cold starts and full load steps among them. */
export async function visitedStates(policy: Policy, stream: string, tick: Tick): Promise<number[][]> {
  const { converter, featureNames, origin } = policy;
  const simulator = createSimulator(converter, policy);
  const episodes = randomEpisodes(converter, resolveRecipe("fast").data, stream, origin.seed);
  const states: number[][] = [];
  for (let count = 1; count <= EPISODES; count++) {
    for (const { trace, usable } of visit(converter, simulator, episodes.next().value))
      states.push(...rowsOf(trace, featureNames.length).slice(0, usable));
    await tick(count / EPISODES);
  }
  return states;
}
