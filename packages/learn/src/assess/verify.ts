import { type Episode, type Findings, InputError, type SpecVerdict, specVerdict } from "@fcsmpc/expert";
import {
  type AnyExpert,
  CoreController,
  joinFindings,
  specEpisodes,
  TOUR,
  validate,
} from "@fcsmpc/expert/internal";
import * as z from "zod/mini";
import { onlyStage, partOfWatch } from "../jobs/monitor.js";
import { parallelKeys } from "../jobs/options.js";
import type { Parallel } from "../jobs/pool.js";
import { serializePolicy } from "../policy/file.js";
import { Policy } from "../policy/policy.js";
import { findingsOf, type Loop, runEpisodes } from "./runs.js";
import { situationOf } from "./situation.js";
import { withoutInrush } from "./tolerances.js";

/** What a loop does in these batches of episodes: by default, across the ranges of its converter. */
export const checkLoop = async (
  loop: Loop,
  options: Parallel,
  batches: Episode[][] = specEpisodes(loop.converter).map((episode) => [episode]),
): Promise<Findings> =>
  joinFindings(
    await runEpisodes(
      [loop],
      batches,
      (batch) =>
        batch.map(({ episode, runs: [run] }) => {
          const { checks, unjudged } = findingsOf(run, episode.name);
          return { checks: withoutInrush(loop.converter, episode, checks), unjudged };
        }),
      options,
      onlyStage(options, "checking the spec"),
    ),
  );

/** Holds an expert, or a policy and its expert, to the converter's spec across its ranges. */
export async function verify(controller: AnyExpert | Policy, options: Parallel = {}): Promise<SpecVerdict> {
  validate(z.strictObject(parallelKeys), options, "verify");
  if (!(controller instanceof CoreController)) throw new InputError("verify needs an expert or a policy");
  const { converter } = controller;
  if (!(controller instanceof Policy))
    return specVerdict(
      { expert: await checkLoop({ converter, controller: controller.settings }, options) },
      { converter, expert: controller.settings, cases: TOUR },
    );
  return specVerdict(
    {
      expert: await checkLoop(
        { converter, controller: controller.origin.expert },
        partOfWatch(options, 0, 0.8),
      ),
      policy: await checkLoop(
        { converter, controller: serializePolicy(controller) },
        partOfWatch(options, 0.8, 1),
      ),
    },
    { ...situationOf(controller), cases: TOUR },
  );
}
