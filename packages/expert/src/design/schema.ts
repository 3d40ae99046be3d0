// A converter as a user writes it. Its descriptions are what an editor shows for a config file.

import { InputError, LIMITS } from "@fcsmpc/core-as";
import * as z from "zod/mini";
import { byEffect, EFFECTS } from "../hardware/hardware.js";
import { parseQuantity, type Unit } from "../quantity.js";
import type { Tolerance } from "../spec/spec.js";

const about = <Schema extends z.ZodMiniType>(schema: Schema, description: string) =>
  z.optional(schema).check(z.describe(description));

const written = z.union([z.number(), z.string()], "must be a finite number, or text such as 50uF");

const inUnit = <Written>(form: z.ZodMiniType<Written, Written>, unit: Unit) =>
  z.pipe(
    form,
    z.transform((value, context) => {
      try {
        const read = (each: unknown): number =>
          typeof each === "string" ? parseQuantity(each, unit) : Number(each);
        return (Array.isArray(value) ? value.map(read) : read(value)) as Written extends unknown[]
          ? [number, number]
          : number;
      } catch (error) {
        if (!(error instanceof InputError)) throw error;
        context.issues.push({ code: "custom", input: value, message: `is wrong: ${error.message}` });
        return z.NEVER;
      }
    }),
  );

const quantity = (unit: Unit) => inUnit(written, unit);
const effect = (unit: Unit) =>
  inUnit(
    z.union(
      [written, z.tuple([written, written]), ...(unit === "" ? [z.boolean()] : [])],
      "must be a quantity, or [low, high]",
    ),
    unit,
  );
const tolerance = (unit: Unit) =>
  z.pipe(
    written,
    z.transform((value, context): Tolerance => {
      const isShare = typeof value === "string" && value.normalize("NFKC").trim().endsWith("%");
      const read = inUnit(written, isShare ? "" : unit).safeParse(
        typeof value === "string" ? value.replace(/^\s*(±|\+\/?-)/, "") : value,
      );
      if (read.success) return isShare ? `${Number((100 * read.data).toPrecision(12))}%` : read.data;
      context.issues.push({ code: "custom", input: value, message: read.error.issues[0].message });
      return z.NEVER;
    }),
  );
const interval = (unit: Unit) => z.tuple([quantity(unit), quantity(unit)]);
const combination = z.record(z.string(), z.number());

const state = z.strictObject({
  name: z.string(),
  unit: z.enum(["A", "V"]),
  storage: z
    .union([z.string(), z.array(z.string())], "must name a component, or list several")
    .check(z.describe("The component, or components in parallel, that stores it.")),
  complement: about(z.string(), "For a split DC link: the capacitor that holds vin minus this voltage."),
  target: about(
    combination,
    "In terms of iref, vref and vin. The first state's is iref, and the last's vref.",
  ),
});

const mode = z.strictObject({
  name: z.string(),
  gates: about(z.array(z.literal([0, 1])), "0 or 1 for each of the switches."),
  equations: z
    .record(z.string(), combination)
    .check(z.describe("For each state, storage × derivative in terms of the states, vin and io.")),
});

export const designSchema = z.strictObject({
  name: about(z.string(), "What reports and files call this converter."),
  kind: about(
    z.enum(["boost", "buck", "buck-boost"]),
    "How the current relates to the load. Found from the circuit if left out.",
  ),
  period: about(quantity("s"), "The control period Ts."),
  components: about(z.record(z.string(), written), "Inductances and capacitances, as in 1mH or 50uF."),
  vref: about(quantity("V"), "The output voltage's reference."),
  nominal: about(
    z.partial(z.strictObject({ vin: quantity("V"), R: quantity("Ω") })),
    "The nominal input voltage and load.",
  ),
  ranges: about(
    z.partial(z.strictObject({ vin: interval("V"), R: interval("Ω"), components: quantity("") })),
    "What scenarios and training draw from. components is the largest relative error.",
  ),
  limits: about(
    z.partial(z.strictObject({ iref: interval("A"), current: interval("A") })),
    "The outer loop's clamp, and the safe interval of the current.",
  ),
  outerLoop: about(
    z.partial(z.strictObject({ kp: quantity("A/V"), ki: quantity("A/(V·s)"), feedforward: z.boolean() })),
    "The voltage loop.",
  ),
  weights: about(
    z.record(z.string(), quantity("")),
    "The stage cost is the sum of weight × (state − target)².",
  ),
  preset: about(z.literal("hardware"), "Switches on plausible values of all the non-ideal effects."),
  hardware: about(
    z.strictObject(byEffect((name) => z.optional(effect(EFFECTS[name][0])))),
    "Non-ideal effects: each a value, or [low, high] to randomize it.",
  ),
  spec: about(
    z.strictObject({
      band: about(tolerance("V"), "How far vo may lie from vref in steady state, as in 3% or 1.5 V."),
      meanError: about(tolerance("V"), "How far the mean of vo may lie from vref."),
      balance: about(
        tolerance("V"),
        "How far a capacitor's mean may lie from its target. A percentage is of a cell.",
      ),
      sharing: about(tolerance("A"), "How far a phase's mean current may lie from that of all phases."),
      excursion: about(tolerance("V"), "How far vo may leave vref after a step."),
      settling: about(quantity("s"), "The time after a step within which vo must be back in its band."),
      switchingFrequency: about(quantity("Hz"), "The ceiling on each device's switching frequency."),
    }),
    "What the converter must achieve.",
  ),
  states: about(
    z.array(state).check(z.minLength(2), z.maxLength(LIMITS.states)),
    "A topology of your own: the controlled current first, the output voltage last.",
  ),
  switches: about(z.array(z.string()), "The names of the gate signals."),
  modes: about(
    z.array(mode).check(z.minLength(2), z.maxLength(LIMITS.modes)),
    "The switching modes. Ties go to the earlier.",
  ),
});

/** A converter's settings. Quantities are numbers in SI units, or text such as "50 µF". */
export type Design = z.input<typeof designSchema>;
