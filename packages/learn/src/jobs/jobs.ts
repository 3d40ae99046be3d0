// The work that can move to another thread. A job and its result are plain data.

import type { Converter, Episode, ExpertSettings } from "@fcsmpc/expert";
import { compare } from "../compare.js";
import { type DistillOptions, distill } from "../distill.js";
import type { Watch } from "../monitor.js";
import { parsePolicy, serializePolicy } from "../policy/file.js";
import { tryEpisodes } from "../stress/judge.js";
import { transferTrial } from "../studies/transfer-trial.js";
import { cloneTrial, finishTrial } from "../studies/trial.js";
import { checkEpisode } from "../verify.js";

const JOBS = {
  clone: cloneTrial,
  finish: finishTrial,
  transfer: transferTrial,

  compare: async ({ policy, episodes }: { policy: string; episodes: Episode[] }) =>
    compare(parsePolicy(policy), episodes),

  check: async (input: { converter: Converter; controller: string | ExpertSettings; episode: Episode }) =>
    checkEpisode(input.converter, input.controller, input.episode),

  stress: async (input: {
    policy: string;
    converter: Converter;
    expert: ExpertSettings;
    episodes: Episode[];
  }) => tryEpisodes(parsePolicy(input.policy), input.converter, input.expert, input.episodes),

  async distill(
    { from, ...options }: Omit<DistillOptions, keyof Watch | "from"> & { from?: string },
    signal?: AbortSignal,
  ) {
    const result = await distill({ ...options, from: from === undefined ? from : parsePolicy(from), signal });
    return { ...result, policy: serializePolicy(result.policy) };
  },
};

type Jobs = typeof JOBS;
export type Job = { [Kind in keyof Jobs]: { kind: Kind; input: Parameters<Jobs[Kind]>[0] } }[keyof Jobs];
export type JobResult<J extends Job> = Awaited<ReturnType<Jobs[J["kind"]]>>;

export function perform({ kind, input }: Job, signal?: AbortSignal): Promise<unknown> {
  return JOBS[kind](input as never, signal);
}
