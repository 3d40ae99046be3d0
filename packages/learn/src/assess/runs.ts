// The one way to run episodes, and the record of a run. Each report and each score is a view of these records.
import {
  type AnyConverter,
  createExpert,
  createSimulator,
  DivergenceError,
  type Episode,
  type ExpertSettings,
  type Findings,
  type Outcome,
  type Trip,
} from "@fcsmpc/expert";
import {
  type AnyExpert,
  type AnyScenario,
  type AnySimulator,
  divergenceCheck,
} from "@fcsmpc/expert/internal";
import type { Tick } from "../jobs/monitor.js";
import { inParallel, type Job, type Parallel, runJob } from "../jobs/pool.js";
import { parsePolicy } from "../policy/file.js";
import { expertOf, type Policy } from "../policy/policy.js";

/** A run's outcome, or the time in s at which it diverged or a trip ended it. Its `cost` is the mean stage cost with any switching penalty. */
export type Attempt =
  | (Outcome & { cost: number; divergedAt?: undefined; trip?: undefined })
  | { metrics?: undefined; cost?: undefined; confusion?: undefined; divergedAt: number; trip?: Trip };

export function attempt(simulator: AnySimulator, scenario: AnyScenario, switchingWeight = 0): Attempt {
  try {
    const outcome = simulator.run(scenario, { trace: false });
    const { jMean, jSum, gateChanges } = outcome.metrics;
    return {
      ...outcome,
      cost: switchingWeight > 0 ? jMean * (1 + (switchingWeight * gateChanges) / jSum) : jMean,
    };
  } catch (error) {
    if (error instanceof DivergenceError)
      return { divergedAt: error.time, ...(error.trip && { trip: error.trip }) };
    throw error;
  }
}

export const findingsOf = (run: Attempt, scenario?: string): Findings =>
  run.metrics
    ? { checks: run.checks, unjudged: run.unjudged }
    : { checks: [divergenceCheck(run.divergedAt, scenario, run.trip)], unjudged: [] };

/** A converter under a controller, as plain data that can cross threads. */
export interface Loop {
  converter: AnyConverter;
  /** The text of a policy's file, or an expert's settings. */
  controller: string | ExpertSettings;
  /** An expert that labels each state of the run, and does not act. */
  teacher?: ExpertSettings;
}

export type Batch = Loop & { episodes: readonly Episode[] };

export const controllerOf = ({ converter, controller }: Loop): AnyExpert | Policy =>
  typeof controller === "string" ? parsePolicy(controller) : createExpert(converter, controller);

export function buildLoop(loop: Loop): {
  controller: AnyExpert | Policy;
  teacher?: AnyExpert;
  simulator: AnySimulator;
} {
  const controller = controllerOf(loop);
  const teacher = loop.teacher && createExpert(loop.converter, loop.teacher);
  return { controller, teacher, simulator: createSimulator(loop.converter, controller, { teacher }) };
}

/** Runs the episodes in turn, until `isEnough`. A policy's cost has the switching penalty of its expert. */
export function runBatch(
  batch: Batch,
  isEnough?: (run: Attempt, episode: Episode, simulator: AnySimulator) => boolean,
): Attempt[] {
  const { controller, simulator } = buildLoop(batch);
  const { switchingWeight } = expertOf(controller);
  const runs: Attempt[] = [];
  for (const episode of batch.episodes) {
    const run = attempt(simulator, episode, switchingWeight);
    runs.push(run);
    if (isEnough?.(run, episode, simulator)) break;
  }
  return runs;
}

export const episodesJob: Job<Batch, Attempt[]> = { kind: "episodes", perform: (batch) => runBatch(batch) };

/** In s. */
export const durationOf = (episodes: readonly Episode[]): number =>
  episodes.reduce((sum, { duration }) => sum + duration, 0);

/** An episode, with a run of each loop. */
export interface EpisodeRuns {
  episode: Episode;
  runs: Attempt[];
}

/** Runs each episode in each loop. `keep` gets one batch at a time, so that no more than it keeps is held for long. */
export async function runEpisodes<Kept>(
  loops: readonly Loop[],
  batches: readonly Episode[][],
  keep: (batch: EpisodeRuns[]) => Kept[],
  options: Parallel,
  tick?: Tick,
): Promise<Kept[]> {
  async function run(episodes: Episode[]): Promise<Kept[]> {
    const byLoop: Attempt[][] = [];
    for (const loop of loops) byLoop.push(await runJob(episodesJob, { ...loop, episodes }, options));
    return keep(episodes.map((episode, i) => ({ episode, runs: byLoop.map((runs) => runs[i]) })));
  }
  return (await inParallel(batches, options.pool, run, tick, durationOf)).flat();
}
