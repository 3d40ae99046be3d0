import * as z from "zod/mini";
import { positive } from "../input/validate.js";

/** In volts or amps, or as a percentage such as "2%". */
export type Tolerance = number | `${number}%`;

/** What a converter must achieve. A steady limit that is left out has its default; any other does not bind. */
export interface Spec {
  /** How far vo, or a regulated link, may lie from its set-point in steady state. Default 3%, or up to 10% where the circuit's ripple needs it. */
  readonly band?: Tolerance;
  /** The same for the mean of vo. Default 1%. */
  readonly meanError?: Tolerance;
  /**
   * How far a capacitor's mean may lie from its target. Default 5% of a cell, or up to 15% where its ripple needs it.
   * For a midpoint it limits vn with its ripple, and is a share of half the link.
   */
  readonly balance?: Tolerance;
  /** How far a phase's mean current may lie from that of all phases. Default 5% of a phase's full load. */
  readonly sharing?: Tolerance;
  /** The ripple of the phases' total current, from peak to peak. Default 100% of the largest ripple of a phase. */
  readonly interleaving?: Tolerance;
  /**
   * How far each state but the output may swing in steady state, from peak to peak, by its name. Default 30% of a
   * voltage and 50% of a current, or more where switching explains it.
   */
  readonly swing?: Readonly<Record<string, `${number}%`>>;
  /** How far vo may leave vref after a step of vin or of the load. */
  readonly excursion?: Tolerance;
  /** The time after such a step within which vo must be back in its band, in s. */
  readonly settling?: number;
  /** How far vo may rise above vref in a start from empty. With a soft start the default is 5%, or more where the band is wide. */
  readonly startup?: Tolerance;
  /** For an inverter: the distortion of its output, as a percentage of the rating. Default 5%. */
  readonly thd?: `${number}%`;
  /** For an inverter: the limit on each order of its output's harmonics, as a percentage of the rating. */
  readonly harmonics?: "ieee519" | Readonly<Record<number, `${number}%`>>;
  /** For an inverter: how far the output's fundamental may lie from the reference. Default 3% of the rating. */
  readonly fundamental?: Tolerance;
  /** For a drive: the error of its mean torque, and its rms ripple. Default 5% and 10% of the rated torque. */
  readonly torque?: Tolerance;
  readonly torqueRipple?: Tolerance;
  /** The error of an induction machine's mean flux. Default 5%. */
  readonly flux?: Tolerance;
  /** The error of a controlled speed in steady state, in rad/s. Default 1% of the top speed. */
  readonly speed?: Tolerance;
  /** The ceiling on each device's switching frequency in steady state, in Hz. */
  readonly switchingFrequency?: number;
}

export const DEFAULT_SPEC = {
  band: "3%",
  meanError: "1%",
  balance: "5%",
  sharing: "5%",
  startup: "5%",
  thd: "5%",
  fundamental: "3%",
} as const;

/** How far a default may widen to make room for the circuit's own ripple. */
export const WIDEST = { band: "10%", balance: "15%" } as const;

/** A tolerance in the unit of `whole`, the quantity that a percentage is of. */
export const absolute = (tolerance: Tolerance, whole: number): number =>
  typeof tolerance === "number" ? tolerance : (Number.parseFloat(tolerance) * Math.abs(whole)) / 100;

const isTolerance = (value: unknown): boolean => {
  const size = typeof value === "string" && /\d%$/.test(value) ? Number(value.slice(0, -1)) : value;
  return typeof size === "number" && size > 0 && size < Infinity;
};

const tolerance = z.optional(z.custom<Tolerance>(isTolerance, 'must be above 0, as in "2%" or 1.5'));

const switchingFrequency = z.optional(positive(0, 1e12));

const percentage = z.custom<`${number}%`>(
  (value) => typeof value === "string" && isTolerance(value),
  'must be a percentage above 0, as in "5%"',
);

const swing = z.optional(z.record(z.string(), percentage));

export const harmonicOrder = z.string().check(z.regex(/^([2-9]|[1-4]\d|50)$/, "is no order from 2 to 50"));

export const inverterSpecSchema = z.strictObject({
  thd: z.optional(percentage),
  fundamental: tolerance,
  harmonics: z.optional(
    z.union(
      [z.literal("ieee519"), z.record(harmonicOrder, percentage)],
      'must be ieee519, or a percentage for each of some orders from 2 to 50, as in { 5: "4%" }',
    ),
  ),
  balance: tolerance,
  band: tolerance,
  meanError: tolerance,
  excursion: tolerance,
  swing,
  switchingFrequency,
});

export const driveSpecSchema = /* @__PURE__ */ z.strictObject({
  torque: tolerance,
  torqueRipple: tolerance,
  thd: z.optional(percentage),
  flux: tolerance,
  speed: tolerance,
  switchingFrequency,
});

export const dcSpecSchema = z.strictObject({
  band: tolerance,
  meanError: tolerance,
  balance: tolerance,
  sharing: tolerance,
  interleaving: tolerance,
  swing,
  excursion: tolerance,
  startup: tolerance,
  settling: z.optional(positive(0, 1e6)),
  switchingFrequency,
});
