import { type Interval, LIMITS } from "@fcsmpc/core-as";
import * as z from "zod";
import type { Converter } from "../converter/converter.js";
import { converterSchema, parseConverter } from "../converter/schema.js";
import { validate } from "../validate.js";

export interface ExpertOptions {
  /** Beam search (the default), or branch and bound, which picks what exhaustive search would. */
  search?: "beam" | "exact";
  /** N, the periods that it looks ahead. Default 5. */
  horizon?: number;
  /** K, the sequences that it keeps at each depth. Default 15. */
  beamWidth?: number;
  /** An exact decision settles for its best sequence so far after this many expansions. Default 100,000. */
  maxExpansions?: number;
  /** Replaces the converter's weights, state by state. */
  weights?: Readonly<Record<string, number>>;
  /** Replaces the converter's safe interval of the current, in A. */
  currentLimit?: Interval;
}

/** The options with every default filled in. */
export type ExpertSettings = Required<ExpertOptions>;

export const expertOptionsSchema = z.strictObject({
  search: z.enum(["beam", "exact"]).default("beam"),
  horizon: z.int().min(1).max(LIMITS.horizon).default(5),
  beamWidth: z.int().min(1).max(LIMITS.beamWidth).default(15),
  maxExpansions: z.int().min(1).max(LIMITS.expansions).default(100_000),
  weights: converterSchema.shape.weights.optional(),
  currentLimit: converterSchema.shape.limits.shape.current.optional(),
});

/** Checks the options against a checked converter, and fills in the defaults. */
export function expertSettings(converter: Converter, options: ExpertOptions = {}): ExpertSettings {
  const given = validate(expertOptionsSchema, options, "the expert");
  const { weights } = parseConverter({ ...converter, weights: { ...converter.weights, ...given.weights } });
  return { ...given, weights, currentLimit: given.currentLimit ?? converter.limits.current };
}
