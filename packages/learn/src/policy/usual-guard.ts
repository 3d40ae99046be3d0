import { type AnyConverter, InputError } from "@fcsmpc/expert";
import { blockOf, modelOf } from "@fcsmpc/expert/internal";
import { type Guard, guardFor } from "./guard.js";
import { problemOf } from "./recipe.js";

/**
 * The guard that a policy gets unasked. Among many modes a network errs too often to hold the current by itself:
 * at the limit, one level too high for one period breaks it. A converter with a diode or a soft start is judged on
 * its start from empty, which rides on the limit, as a drive does when its torque reverses.
 */
export function usualGuard(converter: AnyConverter): Guard | undefined {
  const model = modelOf(converter);
  if (
    !["manyModes", "machine"].includes(problemOf(converter)) &&
    !model.diodes?.length &&
    !blockOf(model, "ramp")
  )
    return undefined;
  try {
    return guardFor(converter, {});
  } catch (error) {
    // Hardware that allows no guard must not stop the training. The verdict still judges the current.
    if (error instanceof InputError) return undefined;
    throw error;
  }
}
