import { InputError } from "@fcsmpc/core-as";
import * as z from "zod/mini";
import { between, intervalOf, positive, validate, whole } from "../../input/validate.js";
import { hardwareSchema, spanOf } from "../../model/hardware.js";
import { driveSpecSchema } from "../../spec/spec.js";
import {
  currents,
  label,
  period,
  sharedFaults,
  tolerance,
  voltage,
  weightsSchema,
} from "../common/fields.js";
import { expertDefaultsSchema } from "../three-phase/schema.js";
import { type Drive, hertzOf, ratedOf } from "./drive.js";
import { windingsOf } from "./equations.js";

const [resistance, inductance, value] = [between(0, 1e4), positive(1e-9, 100), between(-1e7, 1e7)];
const shared = { polePairs: whole(1, 200), Rs: resistance, inertia: z.optional(positive(1e-12, 1e9)) };

const MACHINES = {
  synchronous: z.strictObject({
    type: z.literal("synchronous"),
    ...shared,
    Ld: inductance,
    Lq: inductance,
    flux: between(0, 1e4),
  }),
  induction: z.strictObject({
    type: z.literal("induction"),
    ...shared,
    Rr: positive(0, 1e4),
    Lls: inductance,
    Llr: between(0, 100),
    Lm: inductance,
    flux: positive(0, 1e4),
  }),
};

export const machineType = z.enum(["synchronous", "induction"]);

const schemaFor = (type: keyof typeof MACHINES) =>
  z.strictObject({
    name: label,
    bridge: z.enum(["two-level", "three-level"]),
    period,
    machine: MACHINES[type],
    outerLoop: z.optional(z.strictObject({ kp: between(0, 1e9), ki: between(0, 1e9) })),
    nominal: z.strictObject({ vin: voltage, torque: value, speed: value, frequency: z.optional(z.number()) }),
    ranges: z.strictObject({
      vin: z.optional(intervalOf(voltage)),
      torque: z.optional(intervalOf(value)),
      speed: z.optional(intervalOf(value)),
      components: tolerance,
    }),
    weights: weightsSchema,
    limits: z.strictObject({ current: currents }),
    expertDefaults: expertDefaultsSchema,
    hardware: z.optional(hardwareSchema),
    spec: z.optional(driveSpecSchema),
    // These make it an inverter, and say nothing.
    states: z._default(z.tuple([]), []),
    components: z._default(z.strictObject({}), {}),
    output: z._default(z.literal("is"), "is"),
  });
const SCHEMAS = { synchronous: schemaFor("synchronous"), induction: schemaFor("induction") };

function* faults(drive: Drive): Generator<string> {
  const { machine, outerLoop, limits, hardware = {}, spec = {} } = drive;
  const states = ["id", "iq"].map((name) => ({ name, unit: "A" }));
  yield* sharedFaults({ ...drive, states }, 0, ["current"], [], true);
  for (const name of ["torque", "speed"] as const)
    if (!(ratedOf(drive, name) > 0))
      yield `nominal.${name} or its range must differ from 0: it is the rating`;
  if (8 * hertzOf(machine, ratedOf(drive, "speed")) * drive.period > 1)
    yield 'a cycle must last at least 8 periods. Check the period, and the speed: a plain number is in rad/s, so write "3000 rpm"';
  const { resistance, inductanceDirect, inductanceQuadrature, decay } = windingsOf(machine);
  if (
    Math.max(resistance / Math.min(inductanceDirect, inductanceQuadrature), 10 * decay) * drive.period >
    0.5
  )
    yield "the period is too long for the machine's time constants. Check the resistances and the inductances";
  if (machine.type === "synchronous" && machine.flux === 0 && machine.Ld <= machine.Lq)
    yield "a machine with no magnet needs an Ld above its Lq";
  if (Boolean(outerLoop) !== Boolean(machine.inertia))
    yield "outerLoop is the speed loop, and goes with machine.inertia";
  if (limits.current[0] !== -limits.current[1])
    yield "the two ends of limits.current must have the same size";
  const idle = [
    [spanOf(hardware.esr)[1], "hardware.esr", "a drive has no capacitor but its stiff link"],
    [
      machine.type === "induction" && hardware.angleError,
      "hardware.angleError",
      "an induction machine has no angle sensor",
    ],
    [machine.type !== "induction" && spec.flux, "spec.flux", "a magnet's flux is not controlled"],
    [!machine.inertia && spec.speed, "spec.speed", "without machine.inertia the load imposes the speed"],
    [machine.inertia && spec.torque, "spec.torque", "with machine.inertia the mean torque is the load's"],
  ];
  for (const [isSet, key, reason] of idle) if (isSet) yield `${key} would have no effect: ${reason}`;
}

export function parseDrive(value: unknown): Drive {
  const { machine } = validate(
    z.looseObject({ machine: z.looseObject({ type: machineType }) }),
    value,
    "the converter",
  );
  const given = validate(SCHEMAS[machine.type], value, "the converter") as unknown as Drive;
  const drive = {
    ...given,
    nominal: { ...given.nominal, frequency: hertzOf(given.machine, given.nominal.speed) },
  };
  for (const fault of faults(drive)) throw new InputError(`the converter: ${fault}`);
  return drive;
}
