// What a verdict's advice must know of a policy.
import type { Situation } from "@fcsmpc/expert/internal";
import type { Policy } from "../policy/policy.js";

/** The DAgger of `distill --stress`. */
export const STRESS_TRAINING = { rounds: 6, screened: 600 };

export function situationOf({ converter, origin: { expert, recipe }, guard }: Policy): Situation {
  const { rounds, screened } = recipe.dagger;
  const stressed = rounds * screened >= STRESS_TRAINING.rounds * STRESS_TRAINING.screened;
  return { converter, expert, policy: { guarded: Boolean(guard), stressed } };
}
