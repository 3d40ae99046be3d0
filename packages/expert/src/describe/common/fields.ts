// The parts of which both kinds of converter are checked.
import { LIMITS } from "@fcsmpc/core-as";
import * as z from "zod/mini";
import { between, intervalOf, positive, suggest } from "../../input/validate.js";
import { type Hardware, MACHINE_EFFECTS, spanOf } from "../../model/hardware.js";
import type { Spec } from "../../spec/spec.js";

/** The largest voltage or current in a design. A run may go 100 times as far before it counts as diverged. */
export const RATING = LIMITS.feature / 100;

export const identifier = z
  .string()
  .check(z.regex(/^[A-Za-z]\w{0,31}$/, "must be a letter, then up to 31 letters, digits or _"));
export const label = z
  .string()
  .check(z.regex(/^[^\p{Cc}\s]([^\p{Cc}]{0,62}[^\p{Cc}\s])?$/u, "must be one line of 1 to 64 characters"));
export const period = positive(1e-9, 1);
export const voltage = positive(0, RATING);
export const resistance = positive(1e-6, 1e12);
export const currents = intervalOf(between(-RATING, RATING)).check(
  z.refine(([low, high]) => low !== high, "must have two different ends"),
);
export const tolerance = z.number().check(z.gte(0), z.lt(1));
export const weightsSchema = z.record(identifier, between(0, 1e9));

export function* unknownNames(
  where: string,
  names: readonly string[],
  known: readonly string[],
): Generator<string> {
  for (const name of names)
    if (!known.includes(name)) yield `${where} names an unknown "${name}": ${suggest(name, known)}`;
}

export function* repeatedNames(what: string, names: readonly string[]): Generator<string> {
  const folded = names.map((name) => name.toLowerCase());
  const twice = names.find((_, i) => folded.indexOf(folded[i]) !== i);
  if (twice) yield `two ${what} are named "${twice}"`;
}

interface Shared {
  states: readonly { name: string; unit: string }[];
  weights: Readonly<Record<string, number>>;
  limits: object;
  hardware?: Hardware;
  spec?: Spec;
}

/** `limitKeys` are those of `limits` that are not the name of a current. */
export function* sharedFaults(
  { states, weights, limits, hardware, spec }: Shared,
  output: number,
  limitKeys: string[],
  weightKeys: string[] = [],
  isMachine = false,
): Generator<string> {
  const names = states.map(({ name }) => name);
  yield* unknownNames("weights", Object.keys(weights), [...names, ...weightKeys]);
  if (!Object.values(weights).some((weight) => weight > 0)) yield "at least one weight must be above 0";
  const currentNames = states.flatMap(({ name, unit }) => (unit === "A" ? name : []));
  yield* unknownNames("limits", Object.keys(limits), [...limitKeys, ...currentNames]);
  yield* unknownNames("spec.swing", Object.keys(spec?.swing ?? {}), names.toSpliced(output, 1));
  for (const name of isMachine ? [] : MACHINE_EFFECTS)
    if (hardware?.[name] !== undefined) yield `hardware.${name} is for a machine`;
  const [leastBits, mostBits] = spanOf(hardware?.adcBits);
  if (leastBits === 0 && mostBits > 0) yield "hardware.adcBits cannot range from 0, which means no ADC";
}
