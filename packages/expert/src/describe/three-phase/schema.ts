import { InputError, LIMITS } from "@fcsmpc/core-as";
import * as z from "zod/mini";
import { between, intervalOf, positive, validate, whole } from "../../input/validate.js";
import { hardwareSchema } from "../../model/hardware.js";
import { harmonicOrder, inverterSpecSchema } from "../../spec/spec.js";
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
import { harmonicLimits, isShown } from "./grid-code.js";
import {
  floats,
  type Inverter,
  LINK,
  outputOf,
  ratedReference,
  referenceName,
  statesOf,
} from "./inverter.js";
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
  P: between(-1e12, 1e12),
  frequency,
};
const [inductance, share] = [between(0, 1e3), between(0, 0.5)];
const intervals = Object.fromEntries(
  Object.entries({ ...conditions, gridInductance: inductance }).map(([name, value]) => [
    name,
    z.optional(intervalOf(value)),
  ]),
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
  link: z.optional(z.strictObject({ capacitance: positive(1e-12, 1e4), regulated: z.optional(z.boolean()) })),
  grid: z.optional(
    z.strictObject({
      inductance,
      resistance: between(0, 1e4),
      harmonics: z.optional(z.record(harmonicOrder, share)),
      unbalance: z.optional(share),
    }),
  ),
  outerLoop: z.optional(z.strictObject({ kp: between(0, 1e9), ki: between(0, 1e9) })),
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

function* siteFaults(inverter: Inverter, equations: VectorEquation[]): Generator<string> {
  const { link, grid, outerLoop, nominal, ranges, flux, period, components } = inverter;
  const feedsGrid =
    !flux &&
    referenceName(inverter) === "iref" &&
    equations.every(
      ({ perInput: { vg } }, i) => vg[0] === (i === outputOf(inverter) ? -1 : 0) && vg[1] === 0,
    );
  if ((grid || link?.regulated) && !(feedsGrid && nominal.vg))
    yield `${grid ? "grid" : "a regulated link"} needs an inverter whose output is the current into a grid: only its equation has "- vg", and nominal.vg is above 0`;
  if (link && !link.regulated && !floats(inverter))
    yield "link does nothing here: two levels have no midpoint. Set link.regulated, or leave link out";
  if (Boolean(outerLoop) !== Boolean(link?.regulated)) yield "outerLoop goes with link.regulated";
  if (link?.regulated && (ranges.vin || ranges.iref || "iref" in nominal))
    yield "a regulated link holds nominal.vin with an iref of its own: give its load as P, and leave out iref and ranges.vin";
  if (link && Object.hasOwn(components, LINK)) yield `the name "${LINK}" is taken`;
  if (floats(inverter) && equations.length === LIMITS.states / 2)
    yield `a floating midpoint leaves room for ${equations.length - 1} other states`;
  const order = (harmonicLimits(inverter)?.percents.length ?? 1) - 1;
  if (order < 0) yield "spec.harmonics has no order";
  if (order > 0 && !isShown(order, ranges.frequency?.[1] ?? nominal.frequency, period))
    yield `spec.harmonics cannot be judged up to order ${order} at this period: it takes 2.5 periods for each cycle of that order, and at most 500,000 for 0.2 s`;
}

function* faults(inverter: Inverter): Generator<string> {
  const { states, components, parameters = {}, nominal, ranges, flux, link, grid } = inverter;
  const names = statesOf(inverter).map(({ name }) => name);
  const taken = [...INPUTS, ...Object.keys(conditions), "j", "pi", "current"];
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
  if (!["A", "V"].includes(states[outputOf(inverter)]?.unit))
    yield "the output must be a current or a voltage";
  yield* sharedFaults({ ...inverter, states: statesOf(inverter) }, outputOf(inverter), ["current"]);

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
  yield* siteFaults(inverter, equations);
  const rating = link?.regulated ? "P" : reference;
  const needed = [
    "vin",
    "frequency",
    rating,
    `${reference}Q`,
    ...(uses(equations, "vg") && !flux ? ["vg"] : []),
    ...(uses(equations, "io") ? ["R"] : []),
  ];
  yield* unknownNames("nominal", Object.keys(nominal), needed);
  yield* unknownNames("ranges", Object.keys(ranges), [
    ...needed,
    "components",
    ...(grid ? ["gridInductance"] : []),
  ]);
  for (const name of needed) if (!Object.hasOwn(nominal, name)) yield `nominal.${name} is missing`;
  if (!(ratedReference(inverter) > 0))
    yield `nominal.${rating} or its range must be above 0: it is the rating`;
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
