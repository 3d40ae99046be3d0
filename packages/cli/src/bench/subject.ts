import { isDeepStrictEqual } from "node:util";
import { type AnyConverter, createExpert, InputError } from "@fcsmpc/expert";
import type { AnyExpert } from "@fcsmpc/expert/internal";
import { type AnyPolicy, pretrainedPolicy } from "@fcsmpc/learn";
import { type Config, type ConfigFlags, loadConfig } from "../config/config.js";
import { loadPolicy, SHIPPED_NAMES } from "../config/controller.js";
import { note } from "../io/terminal.js";

function hasShippedPolicy(converter: AnyConverter): boolean {
  try {
    pretrainedPolicy(converter);
    return true;
  } catch (error) {
    if (error instanceof InputError) return false;
    throw error;
  }
}

/** What to time: a policy and the expert that taught it, or the config's expert alone. */
export async function loadSubject(
  flags: ConfigFlags & { policy?: string },
): Promise<{ config: Config; expert: AnyExpert; policy?: AnyPolicy }> {
  if (flags.policy === undefined || flags.policy === "none") {
    const config = await loadConfig(flags);
    const { converter } = config;
    if (flags.policy || !hasShippedPolicy(converter)) {
      if (!flags.policy)
        note(
          `no shipped policy fits ${converter.name}, so only its searches are timed: name yours with --policy`,
        );
      return { config, expert: createExpert(converter, config.expert) };
    }
  }
  if (flags.set?.length)
    throw new InputError(
      "bench times a policy against the expert that taught it, so --set has no effect: distil a policy with that setting, or time the searches alone with --policy none",
    );
  const { config, policy } = await loadPolicy(flags.policy ?? "pretrained", flags, [
    ...SHIPPED_NAMES,
    "none",
  ]);
  const expert = createExpert(policy.converter, policy.origin.expert);
  const isOwn =
    isDeepStrictEqual(config.expert, expert.settings) && config.converter.period === policy.converter.period;
  if ((flags.config || flags.preset) && !isOwn)
    note(
      "the policy is timed with its own converter and expert, not those of these settings: --policy none times those",
    );
  return { config, expert, policy };
}
