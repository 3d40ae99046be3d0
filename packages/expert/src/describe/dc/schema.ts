import { InputError, LIMITS } from "@fcsmpc/core-as";
import * as z from "zod/mini";
import { between, intervalOf, positive, validate } from "../../input/validate.js";
import { hardwareSchema } from "../../model/hardware.js";
import { short } from "../../model/model.js";
import { dcSpecSchema } from "../../spec/spec.js";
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
import { circuitSchema } from "./circuit-schema.js";
import { type Converter, NO_LOAD, rolesOf, stateNames, TOTAL } from "./converter.js";
import { diodeNames } from "./diodes.js";
import { loadsOf, phasesOf } from "./operating-point.js";
import { setPointsOf } from "./set-point.js";

const combination = z.record(identifier, between(-1e6, 1e6));

const power = between(-LIMITS.feature, LIMITS.feature);

const converterSchema = z.strictObject({
  name: label,
  kind: z.enum(["boost", "buck", "buck-boost"]),
  currentGain: z.optional(z.strictObject({ perIo: between(-1e6, 1e6), perIoOverVin: between(-1e9, 1e9) })),
  period,
  components: z.record(identifier, positive(1e-12, 1e4)),
  states: z
    .array(
      z.strictObject({
        name: identifier,
        unit: z.enum(["A", "V"]),
        storage: z.array(identifier).check(z.minLength(1)),
        complement: z.optional(identifier),
        stackedOn: z.optional(z.array(identifier).check(z.minLength(1))),
        esr: z.optional(between(0, 1e3)),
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
        diodes: z.optional(z.record(identifier, combination)),
      }),
    )
    .check(z.minLength(2), z.maxLength(LIMITS.modes)),
  diodes: z.optional(
    z.record(identifier, z.strictObject({ voltage: between(0, 1e3), resistance: between(0, 1e6) })),
  ),
  circuit: z.optional(circuitSchema),
  unusedModes: z.optional(z.array(label)),
  vref: voltage,
  softStart: z.optional(positive(0, 1e6)),
  protection: z.optional(
    z.partial(
      z.strictObject({ overVoltage: voltage, underVoltage: voltage, overCurrent: positive(0, RATING) }),
    ),
  ),
  nominal: z.strictObject({ vin: voltage, R: resistance, P: z.optional(power) }),
  weights: weightsSchema,
  limits: z.catchall(z.object({ iref: currents, current: currents }), currents),
  outerLoop: z.strictObject({
    kp: between(0, 1e9),
    ki: between(0, 1e12),
    feedforward: z.boolean(),
    sharing: z.optional(between(0, 1e9)),
  }),
  ranges: z.strictObject({
    vin: intervalOf(voltage),
    R: intervalOf(resistance),
    P: z.optional(intervalOf(power)),
    vref: z.optional(intervalOf(voltage)),
    components: tolerance,
  }),
  hardware: z.optional(hardwareSchema),
  spec: z.optional(dcSpecSchema),
});

/** The names that files and equations already use. */
const RESERVED = ["iref", "vin", "io", "vref", "t", "mode", "previousmode", "split"];

/** Over more periods than this, a step of the ramp is lost in the rounding of a float32. */
const LONGEST_RAMP = 1e6;

function* supervisionFaults(converter: Converter): Generator<string> {
  const {
    vref,
    softStart,
    period,
    nominal,
    protection: { overVoltage = Infinity, underVoltage = 0 } = {},
  } = converter;
  const [lowest, highest] = setPointsOf(converter);
  if (vref < lowest || vref > highest)
    yield `vref, ${vref} V, must lie inside ranges.vref [${lowest}, ${highest}]`;
  const longest = (LONGEST_RAMP * period * vref) / highest;
  if (softStart && (softStart < period || softStart > longest))
    yield `softStart must be from one period (${period} s) to ${short(longest)} s, not ${softStart} s`;
  if (overVoltage <= highest)
    yield `protection.overVoltage, ${overVoltage} V, would trip at the set-point of ${highest} V: raise it`;
  if (underVoltage >= nominal.vin)
    yield `protection.underVoltage, ${underVoltage} V, would trip at the nominal vin of ${nominal.vin} V: lower it`;
}

function* faults(converter: Converter): Generator<string> {
  const states = stateNames(converter);
  const modeNames = converter.modes.map(({ name }) => name);
  const roles = rolesOf(converter);
  for (const [what, names] of Object.entries({ states, modes: modeNames, switches: converter.switches }))
    yield* repeatedNames(what, names);
  // Metrics call the controlled current Il and the output Vo, whatever their names.
  for (const [i, name] of states.entries())
    if (
      /^(il|vo)$/i.test(name) &&
      i !== roles.current &&
      i !== roles.output &&
      roles.current >= 0 &&
      roles.output >= 0
    )
      yield `only the controlled current or the output can be named "${name}"`;
  for (const [index, name] of modeNames.entries()) {
    if (converter.modes.some((_, other) => other !== index && String(other) === name))
      yield `in a table, the mode "${name}" would read as another mode's index: name it "M${name}", say`;
  }
  for (const { name, unit, storage, complement, esr, target } of converter.states) {
    if (esr && unit !== "V") yield `only a capacitor has an esr, and ${name} is a current`;
    if (RESERVED.includes(name.toLowerCase())) yield `a state cannot be named "${name}", which is taken`;
    yield* unknownNames(`the storage of ${name}`, storage, Object.keys(converter.components));
    yield* unknownNames(`the complement of ${name}`, complement ? [complement] : [], storage);
    yield* unknownNames(`the target of ${name}`, Object.keys(target), ["iref", "vref", "vin", "io"]);
  }
  for (const [i, { name, stackedOn }] of converter.states.entries()) {
    if (!stackedOn) continue;
    if (i !== roles.output)
      yield `only the output can be stacked on other voltages, and ${name} is not the output`;
    const others = converter.states.filter((each, k) => each.unit === "V" && !each.complement && k !== i);
    yield* unknownNames(
      `the stackedOn of ${name}`,
      stackedOn,
      others.map((each) => each.name),
    );
    yield* repeatedNames(`voltages beneath ${name}`, stackedOn);
  }
  const stored = converter.states.flatMap(({ storage }) => storage);
  yield* unknownNames("components", Object.keys(converter.components), stored);
  if (roles.current < 0) yield "one state must be the controlled current, with the target iref";
  if (roles.output < 0) yield "one state must be the output voltage, with the target vref";
  for (const { name, gates, equations, diodes = {} } of converter.modes) {
    if (gates.length !== converter.switches.length)
      yield `mode ${name} needs a gate for each of the ${converter.switches.length} switches`;
    yield* unknownNames(`mode ${name}`, Object.keys(equations), states);
    for (const [state, terms] of [...Object.entries(equations), ...Object.entries(diodes)]) {
      yield* unknownNames(`the equation of ${state} in mode ${name}`, Object.keys(terms), [
        ...states,
        "vin",
        "io",
      ]);
    }
  }
  yield* sharedFaults(
    converter,
    roles.output,
    ["iref", "current"],
    phasesOf(converter).length > 1 ? [TOTAL] : [],
  );
  yield* unknownNames("diodes", Object.keys(converter.diodes ?? {}), diodeNames(converter));
  yield* unknownNames("unusedModes", converter.unusedModes ?? [], modeNames);
  if (modeNames.filter((name) => !converter.unusedModes?.includes(name)).length < 2)
    yield "unusedModes must leave two modes";
  const { sharing = 0 } = converter.outerLoop;
  if (sharing > 0 && phasesOf(converter).length < 2)
    yield "outerLoop.sharing is for parallel phases, and there is only one";
  if (sharing * converter.period > 0.5)
    yield `outerLoop.sharing can be at most half the control rate, ${0.5 / converter.period} a second`;
  if ((converter.nominal.P === undefined) !== (converter.ranges.P === undefined))
    yield "nominal.P and ranges.P go together";
  if (!(loadsOf(converter).largest > (2 * converter.vref) / NO_LOAD) && converter.ranges.P)
    yield "ranges.P must reach some load";
  yield* supervisionFaults(converter);
  const { iref, current } = converter.limits;
  if (iref[0] < current[0] || iref[1] > current[1]) {
    yield `limits.iref [${iref.join(", ")}] must lie inside limits.current [${current.join(", ")}]`;
  }
}

export function parseDcConverter(value: unknown): Converter {
  const converter = validate(converterSchema, value, "the converter");
  for (const fault of faults(converter)) throw new InputError(`the converter: ${fault}`);
  return converter;
}
