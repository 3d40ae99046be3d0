import { createSimulator, type Trace } from "@fcsmpc/expert";
import type { Tick } from "../jobs/monitor.js";
import type { PolicyOrSearch } from "../policy/policy.js";
import { resolveRecipe } from "../policy/recipe.js";
import { EPISODE_STEPS, randomEpisodes } from "../train/data/episodes.js";
import { visit } from "../train/data/visit.js";

export const EPISODES = 100;
export const VISITED_PERIODS = EPISODES * EPISODE_STEPS;

/** The first `width` features that the controller read in each period, as float32 holds them. */
export function rowsOf(trace: Trace, width: number): number[][] {
  const columns = Object.values((trace.seen ?? trace).signals).slice(0, width);
  return Array.from(trace.modes, (_, step) => columns.map((column) => Math.fround(column[step])));
}

/** Up to 100,000 states of a controller's own closed loop, cold starts and full load steps among them. */
export async function visitedStates(
  controller: PolicyOrSearch,
  stream: string,
  tick: Tick,
  count = EPISODES,
): Promise<number[][]> {
  const { converter, featureNames } = controller;
  const simulator = createSimulator(converter, controller);
  const episodes = randomEpisodes(
    converter,
    resolveRecipe("fast").data,
    stream,
    "origin" in controller ? controller.origin.seed : 1,
  );
  const states: number[][] = [];
  for (let done = 1; done <= count; done++) {
    for (const { trace, usable } of visit(converter, simulator, episodes.next().value))
      states.push(...rowsOf(trace, featureNames.length).slice(0, usable));
    await tick(done / count);
  }
  return states;
}
