// An expert that rides its current limit passes it by the error of its model. No weight mends that.
import type { Check } from "@fcsmpc/expert";
import { blockOf, deviationOf, modelOf, short } from "@fcsmpc/expert/internal";
import type { Control } from "./settings.js";

/** The share of the safe interval that the true current is to take. */
const AIM = 0.94;

/** The same control with the expert's limit moved inwards, if the current is all that fails and there is room. */
export function backedOff({ converter, expert }: Control, checks: readonly Check[]): Control | undefined {
  const failed = checks.filter(({ passed }) => !passed);
  // The limit must leave room for all that the outer loop may ask for.
  const clamp = blockOf(modelOf(converter), "pi")?.settings;
  if (!clamp || failed.length === 0 || failed.some(({ name }) => name !== "current")) return undefined;
  const inset = Math.max(...failed.map((check) => deviationOf(check) - AIM * (check.limit ?? 0)));
  const [low, high] = expert.currentLimit;
  const currentLimit = [
    Math.max(low, Math.min(short(low + inset), clamp.lowest)),
    Math.min(high, Math.max(short(high - inset), clamp.highest)),
  ] as const;
  return currentLimit[0] > low || currentLimit[1] < high
    ? { converter, expert: { ...expert, currentLimit } }
    : undefined;
}
