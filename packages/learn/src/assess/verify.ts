import {
  type AnyConverter,
  type Check,
  createExpert,
  createSimulator,
  type Episode,
  InputError,
  type SpecVerdict,
  specVerdict,
} from "@fcsmpc/expert";
import type { AnyExpert } from "@fcsmpc/expert/internal";
import { CoreController, specEpisodes, validate } from "@fcsmpc/expert/internal";
import * as z from "zod/mini";
import { partOfWatch } from "../jobs/monitor.js";
import { parallelKeys } from "../jobs/options.js";
import { type Job, type Parallel, runJobs } from "../jobs/pool.js";
import { serializePolicy } from "../policy/file.js";
import { Policy } from "../policy/policy.js";
import { attempt, checksOf } from "./compare.js";
import { controllerOf, type Portable } from "./portable.js";

export const checkJob: Job<{ converter: AnyConverter; controller: Portable; episode: Episode }, Check[]> = {
  kind: "check",
  perform({ converter, controller, episode }) {
    const built = controllerOf(converter, controller);
    return checksOf(attempt(createSimulator(converter, built), episode), episode.name);
  },
};

/** One controller's checks across the ranges of its converter. */
export async function checkRanges(controller: AnyExpert | Policy, options: Parallel): Promise<Check[]> {
  const { converter } = controller;
  const portable = controller instanceof Policy ? serializePolicy(controller) : controller.settings;
  const inputs = specEpisodes(converter).map((episode) => ({ converter, controller: portable, episode }));
  return (await runJobs("checking the spec", checkJob, inputs, options)).flat();
}

/** Holds an expert, or a policy and its expert, to the converter's spec across its ranges. */
export async function verify(controller: AnyExpert | Policy, options: Parallel = {}): Promise<SpecVerdict> {
  validate(z.strictObject(parallelKeys), options, "verify");
  if (!(controller instanceof CoreController)) throw new InputError("verify needs an expert or a policy");
  if (!(controller instanceof Policy)) return specVerdict({ expert: await checkRanges(controller, options) });
  const part = (from: number, to: number): Parallel => ({ ...options, ...partOfWatch(options, from, to) });
  return specVerdict({
    expert: await checkRanges(createExpert(controller.converter, controller.origin.expert), part(0, 0.8)),
    policy: await checkRanges(controller, part(0.8, 1)),
  });
}
