import { InputError, LIMITS } from "@fcsmpc/core-as";
import * as z from "zod/mini";
import { between, intervalOf, positive, validate, whole } from "../../input/validate.js";
import { UNITS } from "../../model/conditions.js";
import { hardwareSchema } from "../../model/hardware.js";
import { inverterSpecSchema } from "../../spec/spec.js";
import {
  currents,
  identifier,
  label,
  period,
  RATING,
  repeatedNames,
  resistance,
  sharedFaults,
  tolerance,
  unknownNames,
  voltage,
  weightsSchema,
} from "../common/fields.js";
import { inverterEnergyFaults } from "./energy.js";
import { bridgeState, equationsOf, INPUTS, uses, type VectorEquation } from "./equations.js";
import { type Inverter, outputOf, ratedReference, referenceName } from "./inverter.js";
import { phasorsAt, pointOf } from "./operating-point.js";

const expression = z.string().check(z.maxLength(500));
const setPoint = between(-RATING, RATING);
const frequency = positive(0.1, 1e5);
const conditions = {
  vin: voltage,
  iref: setPoint,
  irefQ: setPoint,
  vref: setPoint,
  vrefQ: setPoint,
  vg: between(0, RATING),
  R: resistance,
  frequency,
};
const intervals = Object.fromEntries(
  Object.entries(conditions).map(([name, value]) => [name, z.optional(intervalOf(value))]),
);

export const expertDefaultsSchema = z.strictObject({
  search: z.enum(["beam", "exact"]),
  prediction: z.enum(["euler", "exact"]),
  horizon: whole(1, LIMITS.horizon),
  switchingWeight: between(0, 1e9),
});

const inverterSchema = z.strictObject({
  name: label,
  bridge: z.enum(["two-level", "three-level"]),
  period,
  components: z.record(identifier, between(0, 1e9)),
  parameters: z.optional(z.record(identifier, z.union([z.number(), expression]))),
  states: z
    .array(
      z.strictObject({
        name: identifier,
        unit: z.enum(["A", "V", "Wb"]),
        storage: expression,
        equation: expression,
      }),
    )
    .check(z.minLength(1), z.maxLength(LIMITS.states / 2)),
  output: identifier,
  flux: z.optional(positive(0, 1e4)),
  nominal: z.extend(z.partial(z.strictObject(conditions)), { vin: voltage, frequency }),
  ranges: z.strictObject({ ...intervals, components: tolerance }),
  weights: weightsSchema,
  limits: z.catchall(z.object({ current: currents }), currents),
  expertDefaults: expertDefaultsSchema,
  hardware: z.optional(hardwareSchema),
  spec: z.optional(inverterSpecSchema),
});

/** Those energy faults that no stored policy can have. `defineInverter` refuses the others. */
function* plainEnergyFaults(inverter: Inverter, equations: VectorEquation[]): Generator<string> {
  const unitOf = (name: string) => inverter.states.find((state) => state.name === name)?.unit;
  for (const { state, term, message } of inverterEnergyFaults(inverter, equations)) {
    const [own, other] = [unitOf(state), unitOf(term)];
    if (other && own !== "Wb" && (state === term || own !== other)) yield message;
  }
}

/** A cycle must last this many periods. */
const LEAST_CYCLE = 8;

function* faults(inverter: Inverter): Generator<string> {
  const { states, components, parameters = {}, nominal, ranges, flux } = inverter;
  const names = states.map(({ name }) => name);
  const taken = [...INPUTS, ...Object.keys(UNITS), "j", "pi", "current"];
  yield* repeatedNames("states", names);
  const all = [...names, ...Object.keys(components), ...Object.keys(parameters)];
  for (const [i, name] of all.entries()) {
    const isReserved =
      i < names.length
        ? taken.includes(name)
        : taken.slice(0, INPUTS.length).concat("j", "pi").includes(name);
    if (isReserved || all.indexOf(name) !== i) yield `the name "${name}" is taken`;
  }
  yield* unknownNames("output", [inverter.output], names);
  if (states[outputOf(inverter)].unit === "Wb") yield "the output must be a current or a voltage";
  yield* sharedFaults(inverter, outputOf(inverter), ["current"]);

  const equations = equationsOf(inverter);
  if (
    equations.filter((each) => uses([each], "v")).length !== 1 ||
    states[bridgeState(equations)].unit !== "A"
  )
    yield "the bridge's voltage v must be in the equation of one current, and in no other";
  yield* plainEnergyFaults(inverter, equations);
  const reference = referenceName(inverter);
  if (
    uses(equations, "io") &&
    (reference !== "vref" || equations.some((each, i) => i !== outputOf(inverter) && uses([each], "io")))
  )
    yield "the load's current io must be in the equation of the output, which must be a voltage";
  if (flux !== undefined && !uses(equations, "vg")) yield "flux sets the source vg, which is in no equation";
  const needed = [
    "vin",
    "frequency",
    reference,
    `${reference}Q`,
    ...(uses(equations, "vg") && !flux ? ["vg"] : []),
    ...(uses(equations, "io") ? ["R"] : []),
  ];
  yield* unknownNames("nominal", Object.keys(nominal), needed);
  yield* unknownNames("ranges", Object.keys(ranges), [...needed, "components"]);
  for (const name of needed) if (!Object.hasOwn(nominal, name)) yield `nominal.${name} is missing`;
  if (!(ratedReference(inverter) > 0))
    yield `nominal.${reference} or its range must be above 0: it is the rating`;
  if (Math.max(nominal.frequency, ranges.frequency?.[1] ?? 0) * inverter.period * LEAST_CYCLE > 1)
    yield `a cycle must last at least ${LEAST_CYCLE} periods. Check the frequency and the period`;
  // This throws if the bridge cannot set the output.
  phasorsAt(inverter, equations, pointOf(inverter));
}

export function parseInverter(value: unknown): Inverter {
  const inverter = validate(inverterSchema, value, "the converter") as Inverter;
  for (const fault of faults(inverter)) throw new InputError(`the converter: ${fault}`);
  return inverter;
}
