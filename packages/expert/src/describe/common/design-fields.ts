// The parts of which both kinds of config are made. Their descriptions are what an editor shows.
import { InputError } from "@fcsmpc/core-as";
import * as z from "zod/mini";
import { parseQuantity, type Unit } from "../../input/quantity.js";
import { NO_LOAD } from "../../model/conditions.js";
import { byEffect, EFFECTS } from "../../model/hardware.js";
import type { Tolerance } from "../../spec/spec.js";

export const about = <Schema extends z.ZodMiniType>(schema: Schema, description: string) =>
  z.optional(schema).check(z.describe(description));

export const written = z.union([z.number(), z.string()], "must be a finite number, or text such as 50uF");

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

export const quantity = (unit: Unit) => inUnit(written, unit);
const effect = (unit: Unit) =>
  inUnit(
    z.union(
      [written, z.tuple([written, written]), ...(unit === "" ? [z.boolean()] : [])],
      "must be a quantity, or [low, high]",
    ),
    unit,
  );
export const tolerance = (unit: Unit) =>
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
export const interval = (unit: Unit) => z.tuple([quantity(unit), quantity(unit)]);

/** A load's resistance, for which `inf` is none. */
export const loadResistance = z.pipe(
  z.pipe(
    z.union([written, z.literal(Infinity)], "must be a number, text such as 5 ohm, or inf"),
    z.transform((value) =>
      /^\s*(inf(inity)?|∞)\s*(ohms?|ω)?\s*$/i.test(String(value).normalize("NFKC")) ? NO_LOAD : value,
    ),
  ),
  quantity("Ω"),
);

export const switchingFrequency = about(quantity("Hz"), "The ceiling on each device's switching frequency.");

export const swing = about(
  z.record(z.string(), tolerance("")),
  "How far a state may swing in steady state, from peak to peak, as a percentage of its size: as in { vCf: 30% }.",
);

export const sharedDesign = {
  name: about(z.string(), "What reports and files call this converter."),
  period: about(quantity("s"), "The control period Ts."),
  weights: about(
    z.record(z.string(), quantity("")),
    "The stage cost is the sum of weight × (state − target)².",
  ),
  preset: about(z.literal("hardware"), "Switches on plausible values of all the non-ideal effects."),
  hardware: about(
    z.strictObject(byEffect((name) => z.optional(effect(EFFECTS[name][0])))),
    "Non-ideal effects: each a value, or [low, high] to randomize it.",
  ),
};

export function componentValue(name: string, value: number | string, unit: Unit): number {
  try {
    return typeof value === "string" ? parseQuantity(value, unit) : value;
  } catch (error) {
    throw new InputError(`components.${name} is wrong: ${(error as Error).message}`);
  }
}
