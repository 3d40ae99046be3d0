// The runs from which a dataset is drawn, in their order, on this thread or on a pool's.
import {
  type AnyConverter,
  createExpert,
  createSimulator,
  type Episode,
  type ExpertSettings,
} from "@fcsmpc/expert";
import type { AnyExpert, AnySimulator } from "@fcsmpc/expert/internal";
import { inBatches, inParallel, type Job, type Parallel, runJob } from "../../jobs/pool.js";
import { parsePolicy, serializePolicy } from "../../policy/file.js";
import type { Policy } from "../../policy/policy.js";
import type { Dataset } from "./dataset.js";
import { visit } from "./visit.js";

/** The expert drives the converter, or it watches a policy that does. */
interface Drivers {
  expert: AnyExpert;
  policy?: Policy;
}

const simulatorOf = ({ expert, policy }: Drivers): AnySimulator =>
  policy
    ? createSimulator(expert.converter, policy, { teacher: expert })
    : createSimulator(expert.converter, expert);

/** The usable part of a visit, in the few arrays that cross threads quickly. The expert gave the labels. */
export interface Labelled extends Pick<Dataset, "features" | "labels"> {
  /** The modes of whichever drove the converter. */
  picks: Uint8Array;
  isLost: boolean;
}

function labelled(
  { converter, featureNames }: AnyExpert,
  simulator: AnySimulator,
  episode: Episode,
): Labelled[] {
  return Array.from(visit(converter, simulator, episode), ({ trace, usable }) => {
    const { signals, modes } = trace.seen ?? trace;
    const width = featureNames.length;
    const features = new Float32Array(usable * width);
    for (const [i, name] of featureNames.entries()) {
      const column = signals[name];
      for (let step = 0; step < usable; step++) features[step * width + i] = column[step];
    }
    const labels = (trace.teacherModes ?? modes).subarray(0, usable);
    return { features, labels, picks: modes, isLost: usable < modes.length };
  });
}

export const visitJob: Job<
  { converter: AnyConverter; settings: ExpertSettings; policy?: string; episodes: Episode[] },
  Labelled[][]
> = {
  kind: "visit",
  perform({ converter, settings, policy, episodes }) {
    const expert = createExpert(converter, settings);
    const simulator = simulatorOf({ expert, policy: policy === undefined ? policy : parsePolicy(policy) });
    return episodes.map((episode) => labelled(expert, simulator, episode));
  },
};

/** The most episodes of one job. Their samples take some megabytes. */
const BATCH = 200;
/** Episodes times modes. A job's set-up outweighs less work than this. */
const WORTH_A_JOB = 256;

/**
 * Each episode's visits, for as long as `needed` is above 0. That is the least number of episodes that the caller
 * will still take. No other is drawn or run, so a pool changes neither the data nor the errors.
 */
export async function* visitsOf(
  drivers: Drivers,
  episodes: Iterator<Episode, never>,
  needed: () => number,
  options: Parallel,
): AsyncGenerator<Labelled[]> {
  const { converter, settings } = drivers.expert;
  const { pool } = options;
  const policy = pool && drivers.policy ? serializePolicy(drivers.policy) : undefined;
  let simulator: AnySimulator | undefined;
  for (let count = needed(); count > 0; count = needed()) {
    if (!pool || count * drivers.expert.modeNames.length < WORTH_A_JOB) {
      simulator ??= simulatorOf(drivers);
      yield labelled(drivers.expert, simulator, episodes.next().value);
      continue;
    }
    const wave = Array.from({ length: Math.min(count, BATCH * pool.size) }, () => episodes.next().value);
    const run = (batch: Episode[]): Promise<Labelled[][]> =>
      runJob(visitJob, { converter, settings, policy, episodes: batch }, options);
    yield* (await inParallel(inBatches(wave, pool.size), pool, run)).flat();
  }
}
