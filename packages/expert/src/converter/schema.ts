import { InputError, LIMITS } from "@fcsmpc/core-as";
import * as z from "zod/mini";
import { hardwareSchema, spanOf } from "../hardware/hardware.js";
import { specSchema } from "../spec/spec.js";
import { between, intervalOf, positive, suggest, validate } from "../validate.js";
import { type Converter, modeNames, stateNames } from "./converter.js";

/** The largest voltage or current in a design. A run may go 100 times as far before it counts as diverged. */
const RATING = LIMITS.feature / 100;

const identifier = z
  .string()
  .check(z.regex(/^[A-Za-z]\w{0,31}$/, "must be a letter, then up to 31 letters, digits or _"));
const label = z
  .string()
  .check(z.regex(/^[^\p{Cc}\s]([^\p{Cc}]{0,62}[^\p{Cc}\s])?$/u, "must be one line of 1 to 64 characters"));
const combination = z.record(identifier, between(-1e6, 1e6));
const voltage = positive(0, RATING);
const resistance = positive(1e-6, 1e12);
const currents = intervalOf(between(-RATING, RATING)).check(
  z.refine(([low, high]) => low !== high, "must have two different ends"),
);

export const weightsSchema = z.record(identifier, between(0, 1e9));

export const converterSchema = z.strictObject({
  name: label,
  kind: z.enum(["boost", "buck", "buck-boost"]),
  period: positive(1e-9, 1),
  components: z.record(identifier, positive(1e-12, 1e4)),
  states: z
    .array(
      z.strictObject({
        name: identifier,
        unit: z.enum(["A", "V"]),
        storage: z.array(identifier).check(z.minLength(1)),
        complement: z.optional(identifier),
        target: combination,
      }),
    )
    .check(z.minLength(2), z.maxLength(LIMITS.states)),
  switches: z.array(identifier).check(z.maxLength(32)),
  modes: z
    .array(
      z.strictObject({
        name: label,
        gates: z.array(z.literal([0, 1])),
        equations: z.record(identifier, combination),
      }),
    )
    .check(z.minLength(2), z.maxLength(LIMITS.modes)),
  vref: voltage,
  nominal: z.strictObject({ vin: voltage, R: resistance }),
  weights: weightsSchema,
  limits: z.strictObject({ iref: currents, current: currents }),
  outerLoop: z.strictObject({
    kp: between(0, 1e9),
    ki: between(0, 1e12),
    feedforward: z.boolean(),
  }),
  ranges: z.strictObject({
    vin: intervalOf(voltage),
    R: intervalOf(resistance),
    components: z.number().check(z.gte(0), z.lt(1)),
  }),
  hardware: z.optional(hardwareSchema),
  spec: z.optional(specSchema),
});

/** The names that files and equations already use. */
const RESERVED = ["iref", "vin", "io", "vref", "t", "mode", "previousmode", "split"];

function* faults(converter: Converter): Generator<string> {
  const states = stateNames(converter);
  function* unknown(where: string, names: readonly string[], known: readonly string[]): Generator<string> {
    for (const name of names)
      if (!known.includes(name)) yield `${where} names an unknown "${name}": ${suggest(name, known)}`;
  }
  for (const [where, names] of Object.entries({
    states,
    modes: modeNames(converter),
    switches: converter.switches,
  })) {
    const folded = names.map((name) => name.toLowerCase());
    const twice = names.find((_, i) => folded.indexOf(folded[i]) !== i);
    if (twice) yield `two ${where} are named "${twice}"`;
  }
  // Metrics call the first state Il and the last Vo, whatever their names.
  for (const name of states.slice(1, -1))
    if (/^(il|vo)$/i.test(name)) yield `only the first or the last state can be named "${name}"`;
  for (const [index, name] of modeNames(converter).entries()) {
    if (converter.modes.some((_, other) => other !== index && String(other) === name))
      yield `in a table, the mode "${name}" would read as another mode's index: name it "M${name}", say`;
  }
  for (const { name, storage, complement, target } of converter.states) {
    if (RESERVED.includes(name.toLowerCase())) yield `a state cannot be named "${name}", which is taken`;
    yield* unknown(`the storage of ${name}`, storage, Object.keys(converter.components));
    yield* unknown(`the complement of ${name}`, complement ? [complement] : [], storage);
    yield* unknown(`the target of ${name}`, Object.keys(target), ["iref", "vref", "vin"]);
  }
  const stored = converter.states.flatMap(({ storage }) => storage);
  yield* unknown("components", Object.keys(converter.components), stored);
  const follows = (index: number, unit: string, term: string): boolean => {
    const state = converter.states[index];
    return state.unit === unit && state.target[term] === 1 && Object.keys(state.target).length === 1;
  };
  if (!follows(0, "A", "iref")) yield "the first state must be the controlled current, with the target iref";
  if (!follows(states.length - 1, "V", "vref"))
    yield "the last state must be the output voltage, with the target vref";
  for (const { name, gates, equations } of converter.modes) {
    if (gates.length !== converter.switches.length)
      yield `mode ${name} needs a gate for each of the ${converter.switches.length} switches`;
    yield* unknown(`mode ${name}`, Object.keys(equations), states);
    for (const [state, terms] of Object.entries(equations)) {
      yield* unknown(`the equation of ${state} in mode ${name}`, Object.keys(terms), [
        ...states,
        "vin",
        "io",
      ]);
    }
  }
  yield* unknown("weights", Object.keys(converter.weights), states);
  if (!Object.values(converter.weights).some((weight) => weight > 0))
    yield "at least one weight must be above 0";
  const [leastBits, mostBits] = spanOf(converter.hardware?.adcBits);
  if (leastBits === 0 && mostBits > 0) yield "hardware.adcBits cannot range from 0, which means no ADC";
  const { iref, current } = converter.limits;
  if (iref[0] < current[0] || iref[1] > current[1]) {
    yield `limits.iref [${iref.join(", ")}] must lie inside limits.current [${current.join(", ")}]`;
  }
}

/** A checked copy of a converter. Throws an InputError that names what is wrong with it. */
export function parseConverter(value: unknown): Converter {
  const converter = validate(converterSchema, value, "the converter");
  for (const fault of faults(converter)) throw new InputError(`the converter: ${fault}`);
  return converter;
}

/** The oldest version of the policy and config formats that can hold this converter. */
export const versionFor = (converter: Converter): number => (converter.spec ? 2 : 1);
