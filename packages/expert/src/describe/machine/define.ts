// A whole drive from its data sheet: the ranges, the limit, the speed loop and the switching weight follow.
import { InputError, type Interval } from "@fcsmpc/core-as";
import { defined, validate } from "../../input/validate.js";
import type { Hardware } from "../../model/hardware.js";
import { short } from "../../model/model.js";
import { absolute, type Tolerance } from "../../spec/spec.js";
import { withEffects } from "../common/preset.js";
import { withinRipple } from "../common/ripple.js";
import { driveDesignSchema } from "./design-schema.js";
import { type Drive, RPM, ratedOf } from "./drive.js";
import { baseSpeed, currentStepOf, envelopeOf, ratedCurrent, torqueInRange } from "./envelope.js";
import { windingsOf } from "./equations.js";
import { DRIVE_SPEC } from "./judge.js";
import { driveModel } from "./model.js";
import { parseDrive } from "./schema.js";

/** Plausible errors of a commissioned drive: an electrical degree, a warm winding and some saturation. They are estimates. */
const PRESET: Hardware = {
  fluxError: [-0.02, 0.02],
  inductanceError: [-0.05, 0.05],
  resistanceError: [-0.05, 0.15],
};
const ANGLE_ERROR: Interval = [-0.017, 0.017];

/** The speed loop's crossover, in radians a period. It is less if a smaller share of the top speed would take all the torque. */
const [CROSSOVER, LINEAR_RANGE] = [0.02, 0.02];

/** It is critically damped. */
export function derivedLoop(drive: Drive): NonNullable<Drive["outerLoop"]> {
  const { inertia = 0 } = drive.machine;
  const kp = Math.min(
    (inertia * CROSSOVER) / drive.period,
    envelopeOf(drive).table[0][0] / (LINEAR_RANGE * ratedOf(drive, "speed")),
  );
  return { kp: short(kp), ki: short((kp * kp) / (4 * inertia)) };
}

/** The stage costs over the horizon that follow from one phase being one level off for a period, at the mean angle. */
export function costOfOneStep(
  drive: Drive,
  weights = drive.weights,
  horizon = drive.expertDefaults.horizon,
): number {
  const { inductanceDirect, inductanceQuadrature } = windingsOf(drive.machine);
  const flux = currentStepOf(drive) * Math.min(inductanceDirect, inductanceQuadrature);
  const [d, q] = [flux / inductanceDirect, flux / inductanceQuadrature];
  return (horizon * ((weights.id ?? 0) * d * d + (weights.iq ?? 0) * q * q)) / 2;
}

function derivedSwitchingWeight(drive: Drive, thd: Tolerance = DRIVE_SPEC.thd): number {
  const step = Math.sqrt(costOfOneStep(drive, { id: 1, iq: 1 }, 1));
  const [cost, allowed] = [costOfOneStep(drive), (absolute(thd, 100) * ratedCurrent(drive)) / 100];
  return withinRipple(short(0.1 * cost), cost, step, allowed);
}

/** With `base`, its settings stay, but for those that a changed machine or nominal point makes stale. */
export function defineDrive(design: unknown, base?: Drive): Drive {
  const given = validate(driveDesignSchema, design, "the converter");
  const own = { ...base, ...defined({ name: given.name, bridge: given.bridge, period: given.period }) };
  const nominal = { ...base?.nominal, ...defined(given.nominal) };
  const needed = {
    bridge: own.bridge,
    period: own.period,
    "nominal.vin": nominal.vin,
    "nominal.torque": nominal.torque,
    "nominal.speed": nominal.speed,
  };
  const missing = Object.entries(needed).flatMap(([key, value]) => (value === undefined ? key : []));
  if (missing.length > 0) throw new InputError(`a drive also needs ${missing.join(", ")}`);
  const machine = { ...base?.machine, ...defined(given.machine) };
  const kept = [given.machine, given.nominal, given.period, given.bridge].some(Boolean) ? undefined : base;
  const bothWays = (value = 0): Interval => [0 - Math.abs(value), Math.abs(value)];
  let draft = parseDrive({
    ...own,
    name: own.name ?? `${machine.type} drive`,
    machine,
    nominal,
    ranges: {
      vin: [0.95, 1.05].map((share) => short(share * Number(nominal.vin))),
      torque: bothWays(nominal.torque),
      speed: bothWays(nominal.speed),
      components: 0,
      ...kept?.ranges,
      ...defined(given.ranges),
    },
    weights: { id: 1, iq: 1, ...base?.weights, ...given.weights },
    limits: { current: [-1, 1] },
    outerLoop: machine.inertia || given.outerLoop ? { kp: 0, ki: 0 } : undefined,
    expertDefaults: {
      search: "exact",
      prediction: "exact",
      horizon: 3,
      switchingWeight: 0,
      ...base?.expertDefaults,
      ...defined(given.expertDefaults),
    },
  });
  draft = parseDrive({
    ...draft,
    limits: given.limits ??
      kept?.limits ?? { current: bothWays(short(1.5 * ratedCurrent(draft) + 3 * currentStepOf(draft))) },
  });
  const switchingWeight =
    given.expertDefaults?.switchingWeight ??
    kept?.expertDefaults.switchingWeight ??
    derivedSwitchingWeight(draft, given.spec?.thd ?? base?.spec?.thd);
  const { outerLoop, ...rest } = { ...draft, expertDefaults: { ...draft.expertDefaults, switchingWeight } };
  const errors = given.preset && {
    ...PRESET,
    ...(machine.type === "synchronous" && { angleError: ANGLE_ERROR }),
    esr: 0,
  };
  const whole = {
    ...rest,
    ...(outerLoop && {
      outerLoop: { ...(kept?.outerLoop ?? derivedLoop(draft)), ...defined(given.outerLoop) },
    }),
  };
  return parseDrive(
    withEffects(whole, { ...given, hardware: { ...errors, ...defined(given.hardware) } }, driveModel),
  );
}

/** What the ranges ask for, and the machine cannot give. */
export function envelopeNotes(drive: Drive): string[] {
  const [top, base, vin] = [
    ratedOf(drive, "speed"),
    baseSpeed(drive),
    drive.ranges.vin?.[0] ?? drive.nominal.vin,
  ];
  const torque = torqueInRange(drive, top, vin);
  if (torque >= ratedOf(drive, "torque") || torque === 0) return [];
  const [from, to] = [base, top].map((speed) => short(speed / RPM));
  return [
    `the ranges leave out the torque that the voltage and the current limit cannot give: at ${vin} V they have all of it up to ${from} rpm, and ${short(torque)} Nm at ${to} rpm`,
  ];
}
