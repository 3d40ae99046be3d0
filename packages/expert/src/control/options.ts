import { type Interval, LIMITS } from "@fcsmpc/core-as";
import * as z from "zod/mini";
import { currents, weightsSchema } from "../describe/common/fields.js";
import { type AnyConverter, modelOf, parseConverter } from "../describe/converter.js";
import { between, defined, validate, whole } from "../input/validate.js";
import { hasDelay } from "../model/hardware.js";
import { own, weightsOf } from "../model/model.js";

/** The defaults named here are those of a DC-DC converter. An inverter has its own `expertDefaults`. */
export interface ExpertOptions {
  /** Beam search (the default), or a search that picks what exhaustive search would. */
  search?: "beam" | "exact";
  /** How it predicts a period: by forward Euler (the default), or by the exact discretization. */
  prediction?: "euler" | "exact";
  /** N, the periods that it looks ahead. Default 5. */
  horizon?: number;
  /** K, the sequences that it keeps at each depth. Default 15. */
  beamWidth?: number;
  /** An exact decision settles for its best sequence so far after this many expansions, plus at most 3·N + 6. Default 100,000. */
  maxExpansions?: number;
  /** Search from the state that the previous decision leads to. By default, if the converter has a delay. */
  delayCompensation?: boolean;
  /** What each change of a gate adds to the cost. Default 0. */
  switchingWeight?: number;
  /** Replaces the converter's weights, state by state. */
  weights?: Readonly<Record<string, number>>;
  /** Replaces the converter's safe interval of the current, in A. */
  currentLimit?: Interval;
}

/** The options with every default filled in. A DC-DC converter's `prediction` is left out if it is forward Euler. */
export type ExpertSettings = Required<Omit<ExpertOptions, "prediction">> & Pick<ExpertOptions, "prediction">;

export const expertOptionsSchema = z.strictObject({
  search: z.optional(z.enum(["beam", "exact"])),
  prediction: z.optional(z.enum(["euler", "exact"])),
  horizon: z.optional(whole(1, LIMITS.horizon)),
  beamWidth: z._default(whole(1, LIMITS.beamWidth), 15),
  maxExpansions: z._default(whole(1, LIMITS.expansions), 100_000),
  delayCompensation: z.optional(z.boolean()),
  switchingWeight: z.optional(between(0, 1e9)),
  weights: z.optional(weightsSchema),
  currentLimit: z.optional(currents),
});

/** Checks the options against a checked converter, and fills in the defaults. */
export function expertSettings(converter: AnyConverter, options: ExpertOptions = {}): ExpertSettings {
  const given = validate(expertOptionsSchema, options, "the expert");
  const { weights } = parseConverter({ ...converter, weights: { ...converter.weights, ...given.weights } });
  const usual = modelOf(converter).expertDefaults;
  const { search, prediction, horizon, beamWidth, maxExpansions, switchingWeight } = {
    ...usual,
    ...defined(given),
  } as Required<ExpertOptions>;
  const { delayCompensation = hasDelay(converter.hardware), currentLimit = converter.limits.current } = given;
  return {
    search,
    ...((prediction === "exact" || usual.prediction) && { prediction }),
    horizon,
    beamWidth,
    maxExpansions,
    switchingWeight,
    delayCompensation,
    weights,
    currentLimit,
  };
}

/** Whether an expert with these settings, and so its policy, reads the previous mode. A weight on a sum is applied in the step over a delay. */
export function remembers(
  converter: AnyConverter,
  { switchingWeight, delayCompensation, weights }: ExpertSettings,
): boolean {
  const model = modelOf(converter);
  const ofStates = weightsOf(model, weights);
  const weighsSum = model.sums.some(
    ({ name, terms }) => own(weights, name) && terms.some((term, i) => term !== 0 && ofStates[i] > 0),
  );
  return Boolean(
    switchingWeight > 0 || delayCompensation || model.allowed || model.readsPreviousMode || weighsSum,
  );
}
