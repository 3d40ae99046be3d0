import { type Interval, LIMITS } from "@fcsmpc/core-as";
import * as z from "zod/mini";
import type { Converter } from "../converter/converter.js";
import { converterSchema, parseConverter } from "../converter/schema.js";
import { hasDelay } from "../hardware/hardware.js";
import { between, validate, whole } from "../validate.js";

export interface ExpertOptions {
  /** Beam search (the default), or branch and bound, which picks what exhaustive search would. */
  search?: "beam" | "exact";
  /** N, the periods that it looks ahead. Default 5. */
  horizon?: number;
  /** K, the sequences that it keeps at each depth. Default 15. */
  beamWidth?: number;
  /** An exact decision settles for its best sequence so far after this many expansions. Default 100,000. */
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

/** The options with every default filled in. */
export type ExpertSettings = Required<ExpertOptions>;

export const expertOptionsSchema = z.strictObject({
  search: z._default(z.enum(["beam", "exact"]), "beam"),
  horizon: z._default(whole(1, LIMITS.horizon), 5),
  beamWidth: z._default(whole(1, LIMITS.beamWidth), 15),
  maxExpansions: z._default(whole(1, LIMITS.expansions), 100_000),
  delayCompensation: z.optional(z.boolean()),
  switchingWeight: z._default(between(0, 1e9), 0),
  weights: z.optional(converterSchema.shape.weights),
  currentLimit: z.optional(converterSchema.shape.limits.shape.current),
});

/** Checks the options against a checked converter, and fills in the defaults. */
export function expertSettings(converter: Converter, options: ExpertOptions = {}): ExpertSettings {
  const given = validate(expertOptionsSchema, options, "the expert");
  const { weights } = parseConverter({ ...converter, weights: { ...converter.weights, ...given.weights } });
  const { search, horizon, beamWidth, maxExpansions, switchingWeight } = given;
  const { delayCompensation = hasDelay(converter.hardware), currentLimit = converter.limits.current } = given;
  return {
    search,
    horizon,
    beamWidth,
    maxExpansions,
    switchingWeight,
    delayCompensation,
    weights,
    currentLimit,
  };
}
