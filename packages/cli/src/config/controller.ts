import { existsSync } from "node:fs";
import { type CoreController, createExpert, designFaults, energyFaults, InputError } from "@fcsmpc/expert";
import { suggest } from "@fcsmpc/expert/internal";
import { type Policy, parsePolicy, pretrainedPolicy } from "@fcsmpc/learn";
import { at } from "../io/errors.js";
import { warn } from "../io/terminal.js";
import { readText } from "../io/text.js";
import { type Config, type ConfigFlags, loadConfig } from "./config.js";

export function readPolicy(path: string, otherChoices: readonly string[] = ["pretrained"]): Promise<Policy> {
  if (/^\w+$/.test(path) && !existsSync(path)) {
    throw new InputError(
      `"${path}" is no policy file, nor a controller's name: ${suggest(path, otherChoices)}`,
    );
  }
  return at(path, async () => parsePolicy(await readText(path)));
}

/** Prints what every output must say about a config's converter, and returns it. Training refuses a faulty design by itself. */
export function announceWarnings({ converter }: Config, purpose?: "training"): string[] {
  const warnings = [
    ...energyFaults(converter).map(({ message }) => `${converter.name} does not conserve energy: ${message}`),
    ...(purpose ? [] : designFaults(converter)),
  ];
  warnings.forEach(warn);
  return warnings;
}

/** A policy file or "pretrained", with the config that it runs under. */
export async function loadPolicy(
  name: string,
  flags: ConfigFlags,
  otherChoices?: string[],
): Promise<{ config: Config; policy: Policy }> {
  const stored = name === "pretrained" ? undefined : await readPolicy(name, otherChoices);
  const config = await loadConfig(flags, {}, stored);
  if (stored) await at(name, () => stored.requireFit(config.converter));
  return { config, policy: stored ?? pretrainedPolicy(config.converter) };
}

/** What --controller names, with the config that it runs under. */
export async function loadController(
  name: string,
  flags: ConfigFlags,
): Promise<{ config: Config; controller: CoreController }> {
  if (name === "expert" || name === "exact") {
    const config = await loadConfig(flags, name === "exact" ? { expert: { search: "exact" } } : {});
    return { config, controller: createExpert(config.converter, config.expert) };
  }
  const { config, policy } = await loadPolicy(name, flags, ["expert", "exact", "pretrained"]);
  return { config, controller: policy };
}

/** Warns of an exact expert's decisions that were cut short, and returns the warnings. */
export function announceUnproven(count = 0): string[] {
  const warnings =
    count > 0 ? [`${count} decisions ran into expert.maxExpansions, and may not be optimal`] : [];
  warnings.forEach(warn);
  return warnings;
}
