import { existsSync } from "node:fs";
import {
  type AnyConverter,
  createExpert,
  createPwm,
  designFaults,
  type Excursion,
  energyFaults,
  type FieldOrientedControl,
  InputError,
  type Pwm,
} from "@fcsmpc/expert";
import type { AnyExpert } from "@fcsmpc/expert/internal";
import { descriptionWarnings, hasDelay, modelOf, own, parseQuantity, suggest } from "@fcsmpc/expert/internal";
import type { AnyPolicy } from "@fcsmpc/learn";
import { compactPolicy, parsePolicy, pretrainedPolicy } from "@fcsmpc/learn";
import { at } from "../io/errors.js";
import { announce, warn } from "../io/terminal.js";
import { readText } from "../io/text.js";
import { type Config, type ConfigFlags, loadConfig, readSettings, resolveConfig } from "./config.js";

export interface PolicyFlags extends ConfigFlags {
  guard?: boolean;
}

const SHIPPED = { pretrained: pretrainedPolicy, compact: compactPolicy };
export const SHIPPED_NAMES = Object.keys(SHIPPED);

export const PWM = "pwm";

export function readPolicy(
  path: string,
  otherChoices: readonly string[] = SHIPPED_NAMES,
): Promise<AnyPolicy> {
  if (path === PWM && !existsSync(path))
    throw new InputError(
      "pwm is a PI cascade that switches within the periods, with no network and no mode for a row of states: only simulate takes it",
    );
  if (/^\w+$/.test(path) && !existsSync(path)) {
    throw new InputError(
      `"${path}" is no policy file, nor a controller's name: ${suggest(path, otherChoices)}`,
    );
  }
  return at(path, async () => parsePolicy<AnyConverter>(await readText(path)));
}

/** Prints what every output must say about a config's converter, and returns it. Training refuses a faulty design by itself. */
export function announceWarnings({ converter, expert, notes }: Config, purpose?: "training"): string[] {
  const isUncompensated = hasDelay(converter.hardware) && !expert.delayCompensation;
  const warnings = [
    ...notes,
    ...descriptionWarnings(converter),
    ...modelOf(converter).components.flatMap(({ name, value, unit }) =>
      value >= 1 && !modelOf(converter).shaft && unit !== "Ω"
        ? `${name} is ${value} in henries or farads: is a prefix missing?`
        : [],
    ),
    ...(purpose && isUncompensated
      ? ["the converter has a delay, and expert.delayCompensation is off: the policy will learn that"]
      : []),
    ...energyFaults(converter).map(({ message }) => `${converter.name} does not conserve energy: ${message}`),
    ...(purpose ? [] : designFaults(converter)),
  ];
  return announce(warnings);
}

/** A policy file or a shipped policy, with the config that it runs under. */
export async function loadPolicy(
  name: string,
  flags: PolicyFlags,
  otherChoices?: string[],
): Promise<{ config: Config; policy: AnyPolicy }> {
  const fixed = flags.set?.find((text) => /^\s*(expert|recipe)\b/.test(text));
  if (fixed)
    throw new InputError(
      `--set ${fixed}: a policy keeps the expert and the recipe that made it. Distil one with this setting`,
    );
  const shipped = own(SHIPPED, name);
  const stored = shipped ? undefined : await readPolicy(name, otherChoices);
  const settings = await readSettings(flags);
  const { converter: named } = await resolveConfig(settings, stored);
  if (stored) await at(name, () => stored.requireFit(named));
  const policy = stored ?? (shipped ?? pretrainedPolicy)(named);
  const config = await resolveConfig(settings, stored, policy.converter);
  const { converter } = config;
  const isDelayed = hasDelay(converter.hardware);
  if (isDelayed !== policy.origin.expert.delayCompensation) {
    warn(
      `these settings have ${isDelayed ? "a" : "no"} computation delay, and the policy was trained ${isDelayed ? "without" : "with"} compensation for one`,
    );
  }
  return { config, policy: flags.guard ? policy.withGuard({ converter }) : policy };
}

/** What --controller names, with the config that it runs under. */
export async function loadController(
  name: string,
  flags: PolicyFlags,
  others: string[] = [],
): Promise<{ config: Config; controller: AnyExpert | AnyPolicy }> {
  if (name === "expert" || name === "exact") {
    if (flags.guard)
      throw new InputError("--guard is for a policy: the expert has the current limit in its search");
    const config = await loadConfig(flags, name === "exact" ? { expert: { search: "exact" } } : {});
    return { config, controller: createExpert(config.converter, config.expert) };
  }
  const { config, policy } = await loadPolicy(name, flags, ["expert", "exact", ...others, ...SHIPPED_NAMES]);
  return { config, controller: policy };
}

export interface PwmFlags extends PolicyFlags {
  carrier?: string;
}

/** PI control with PWM, tuned for the config that it runs under. */
export async function loadPwm(
  flags: PwmFlags,
): Promise<{ config: Config; controller: Pwm | FieldOrientedControl }> {
  const { carrier, guard } = flags;
  if (guard) throw new InputError("--guard is for a policy: pwm limits its current by the clamp of iref");
  const config = await loadConfig(flags);
  const controller = await at(
    carrier === undefined ? "--controller pwm, with no --carrier" : "--carrier",
    () =>
      createPwm(config.converter, {
        frequency: carrier === undefined ? undefined : parseQuantity(carrier, "Hz"),
        expert: config.expert,
      }),
  );
  return { config, controller };
}

/** Warns of an exact expert's decisions that were cut short, and returns the warnings. */
export function announceUnproven(count = 0): string[] {
  return announce(
    count > 0 ? [`${count} decisions ran into expert.maxExpansions, and may not be optimal`] : [],
  );
}

/** Warns of a run's excursions, and returns the warnings. */
export function announceExcursions(excursions: readonly Excursion[]): string[] {
  const ranges = {
    training: "the range of the policy's training data",
    model: "the range in which the model holds",
  };
  const warnings = excursions.map(
    ({ from, condition, samples, firstTime }) =>
      `the run left ${ranges[from]}: ${condition} in ${samples} periods, first at t = ${firstTime} s`,
  );
  return announce(warnings);
}
