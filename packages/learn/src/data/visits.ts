// The runs from which a dataset is drawn, in their order, on this thread or on a pool's.
import {
  type AnyConverter,
  createExpert,
  createSimulator,
  type Episode,
  type ExpertSettings,
} from "@fcsmpc/expert";
import type { AnyExpert, AnySimulator } from "@fcsmpc/expert/internal";
import { inBatches, inParallel, type Job, type Parallel, runJob } from "../jobs/pool.js";
import { parsePolicy, serializePolicy } from "../policy/file.js";
import type { Policy } from "../policy/policy.js";
import { type Visit, visit } from "./visit.js";

/** The expert drives the converter, or it watches a policy that does. */
interface Drivers {
  expert: AnyExpert;
  policy?: Policy;
}

const simulatorOf = ({ expert, policy }: Drivers): AnySimulator =>
  policy
    ? createSimulator(expert.converter, policy, { teacher: expert })
    : createSimulator(expert.converter, expert);

export const visitJob: Job<
  { converter: AnyConverter; settings: ExpertSettings; policy?: string; episodes: Episode[] },
  Visit[][]
> = {
  kind: "visit",
  perform({ converter, settings, policy, episodes }) {
    const expert = createExpert(converter, settings);
    const simulator = simulatorOf({ expert, policy: policy === undefined ? policy : parsePolicy(policy) });
    return episodes.map((episode) => [...visit(expert.converter, simulator, episode)]);
  },
};

/** The most episodes of one job. Their traces take some megabytes. */
const BATCH = 100;

/**
 * Each episode's visits, for as long as `needed` is above 0. That is the least number of episodes that the caller
 * will still take. No other is drawn or run, so a pool changes neither the data nor the errors.
 */
export async function* visitsOf(
  drivers: Drivers,
  episodes: Iterator<Episode, never>,
  needed: () => number,
  options: Parallel,
): AsyncGenerator<Visit[]> {
  const { converter, settings } = drivers.expert;
  const { pool } = options;
  const policy = pool && drivers.policy ? serializePolicy(drivers.policy) : undefined;
  let simulator: AnySimulator | undefined;
  for (let count = needed(); count > 0; count = needed()) {
    // A job's set-up takes as long as a few episodes.
    if (!pool || count < 8) {
      simulator ??= simulatorOf(drivers);
      yield [...visit(converter, simulator, episodes.next().value)];
      continue;
    }
    const wave = Array.from({ length: Math.min(count, BATCH * pool.size) }, () => episodes.next().value);
    const run = (batch: Episode[]): Promise<Visit[][]> =>
      runJob(visitJob, { converter, settings, policy, episodes: batch }, options);
    yield* (await inParallel(inBatches(wave, pool.size), pool, run)).flat();
  }
}
