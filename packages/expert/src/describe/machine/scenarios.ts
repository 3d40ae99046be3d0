// What a drive's scenarios may set, and how long they must hold it.
import { InputError } from "@fcsmpc/core-as";
import { conditionsIn, type Profile } from "../../model/conditions.js";
import { type Model, type OperatingPoint, short } from "../../model/model.js";
import { FORCING } from "./blocks.js";
import { type Drive, hertzOf, RPM, ratedOf } from "./drive.js";
import { baseSpeed, envelopeOf, ratedCurrent, torqueInRange } from "./envelope.js";
import { windingsOf } from "./equations.js";

/** The fewest periods in which a load takes the shaft from the top speed to its reverse, and of a steady state. */
const [SLEW_STEPS, STEADY_STEPS] = [1000, 1000];
/** No run waits longer than this many periods for a rotor to come up to speed. */
const LONGEST_WAIT = 2e6;

/** The time constant of an induction machine's rotor, in periods, or 0. */
function rotorSteps({ machine, period }: Drive): number {
  const { decay } = windingsOf(machine);
  return decay && 1 / (decay * period);
}

/** The most that a load changes the speed in a period. No shaft steps, and the field must have time to weaken. */
export function speedSlew(drive: Drive): number {
  const [weakest] = envelopeOf(drive).currents(
    0,
    ratedOf(drive, "speed"),
    drive.ranges.vin?.[0] ?? drive.nominal.vin,
  );
  const isWeakened = weakest < envelopeOf(drive).table[0][1];
  return (2 * ratedOf(drive, "speed")) / Math.max(SLEW_STEPS, isWeakened ? 2 * rotorSteps(drive) : 0);
}

/** The periods in which the shaft can get from a speed to that of a point. */
export function periodsToReach(
  drive: Drive,
  from: number,
  { speed = 0, torque = 0, vin }: OperatingPoint,
): number {
  const [{ inertia }, change] = [drive.machine, speed - from];
  if (!inertia) return Math.ceil(Math.abs(change) / speedSlew(drive));
  const most = envelopeOf(drive).most(Math.max(Math.abs(from), Math.abs(speed)), vin);
  // Where the load takes all the torque, the verdict says so, and waiting would hide it.
  const spare = Math.max(most - Math.sign(change) * torque, 0.1 * ratedOf(drive, "torque"));
  return Math.min(Math.ceil((inertia * Math.abs(change)) / spare / drive.period), LONGEST_WAIT);
}

function settlingSteps(drive: Drive, isCold = false): number {
  const { machine, nominal, period, outerLoop, hardware } = drive;
  // Ten times as long as the whole voltage takes to reverse the rated current.
  const ofCurrent =
    (20 * Math.sqrt(3) * windingsOf(machine).inductanceQuadrature * ratedCurrent(drive)) /
    nominal.vin /
    period;
  // A wrong rotor parameter moves the true flux at the rotor's own pace.
  const isDetuned = hardware?.resistanceError || hardware?.fluxError || drive.ranges.components;
  const ofFlux = rotorSteps(drive) * (isDetuned ? 3 : (isCold ? 7 : 4) / (1 + FORCING));
  const { kp = 0, ki = 0 } = outerLoop ?? {};
  const ofSpeed =
    kp > 0 ? (4 * Math.max((4 * (machine.inertia ?? 0)) / kp, ki > 0 ? kp / ki : 0)) / period : 0;
  return Math.ceil(Math.min(Math.max(200, ofCurrent, ofFlux, ofSpeed), LONGEST_WAIT));
}

export const describePoint = ({ machine }: Drive, { vin, torque = 0, speed = 0 }: OperatingPoint): string =>
  `${short(vin)} V, ${machine.inertia ? "a load of " : ""}${short(torque)} Nm, ${Number((speed / RPM).toPrecision(4))} rpm`;

export function unreachable(
  drive: Drive,
  { vin, torque = 0, speed = 0 }: OperatingPoint,
): string | undefined {
  const { most: mostAt, hertzPerVolt, table } = envelopeOf(drive);
  const [most, end] = [
    mostAt(speed, vin),
    ((table.length - 1) * hertzPerVolt * vin) / hertzOf(drive.machine, 1),
  ];
  const where = `at ${Number((speed / RPM).toPrecision(4))} rpm and ${short(vin)} V`;
  const unit = "(a speed with no unit is in rad/s)";
  if (Math.abs(speed) > end)
    return `${where}, the speed is beyond the ${short(end / RPM)} rpm for which the ranges prepare the controller ${unit}`;
  if (most === 0) return `${where}, the field cannot be weakened enough within limits.current ${unit}`;
  return Math.abs(torque) > 1.001 * most
    ? `the torque is limited to ${short(most)} Nm ${where}, and ${short(Math.abs(torque))} Nm ${drive.machine.inertia ? "load the shaft" : "are asked for"}`
    : undefined;
}

type Scenarios = Pick<
  Model,
  | "conditions"
  | "columns"
  | "completeProfile"
  | "withinEnvelope"
  | "nominalSteps"
  | "manoeuvres"
  | "innerPoints"
  | "holdSteps"
  | "settlingSteps"
  | "steadySteps"
  | "slewSteps"
>;

export function scenariosOf(drive: Drive): Scenarios {
  const { nominal, ranges, period, machine } = drive;
  const conditions = conditionsIn({
    ranges,
    nominal: { vin: nominal.vin, torque: nominal.torque, speed: nominal.speed },
  });
  const [[lowestVin], torques, [slowest, fastest]] = conditions.map(({ range }) => range);
  const [top, rated] = [ratedOf(drive, "speed"), ratedOf(drive, "torque")];
  const load = Math.min(rated, torqueInRange(drive, top, lowestVin));
  const slew = periodsToReach(drive, Math.min(slowest, 0), {
    vin: lowestVin,
    speed: Math.max(fastest, 0),
    torque: load,
    conductance: 0,
    sink: 0,
  });
  const [settling, steady] = [
    [settlingSteps(drive), settlingSteps(drive, true)],
    Math.max(STEADY_STEPS, Math.min(Math.ceil(1 / (hertzOf(machine, top) * period)), 10 * STEADY_STEPS)),
  ];
  const within = (speed: number): number => Math.min(Math.max(speed, slowest), fastest);
  const base = baseSpeed(drive);
  return {
    conditions,
    columns: conditions.map(({ name }) => name),
    completeProfile(profile) {
      const whole: Profile = {
        ...Object.fromEntries(
          conditions.map(({ name, nominal: value }) => [name, Array(profile.t.length).fill(value)]),
        ),
        ...Object.fromEntries(Object.entries(profile).filter(([, column]) => column !== undefined)),
      } as Profile;
      const tooFast = Array.from(whole.speed ?? []).find(
        (speed) => 8 * Math.abs(hertzOf(machine, speed)) * period > 1,
      );
      if (tooFast !== undefined)
        throw new InputError(
          `at a speed of ${tooFast} rad/s a cycle lasts less than 8 periods. Is it in rpm? Then say so, as in "speed (rpm)"`,
        );
      return whole;
    },
    withinEnvelope: (profile) => ({
      ...profile,
      torque: Array.from(profile.torque ?? [], (torque, row) => {
        const most = torqueInRange(drive, profile.speed?.[row] ?? 0, profile.vin[row]);
        return Math.min(Math.max(torque, -most), most);
      }),
    }),
    nominalSteps: (): Record<string, number>[] => [
      {},
      { torque: torques[0] },
      { speed: within(0) },
      { speed: slowest },
    ],
    manoeuvres: {
      step: [{ torque: 0 }, {}, { torque: torques[0] }],
      ramp: [{ speed: slowest }, { speed: slowest }, { speed: fastest }, { speed: fastest }],
      reversal: [{}, { speed: within(-nominal.speed) }, {}],
    },
    innerPoints: [...new Set([-base, 0, base].map(within))]
      .filter((speed) => speed !== slowest && speed !== fastest)
      .flatMap((speed) => [...torques, 0].map((torque) => ({ vin: lowestVin, speed, torque }))),
    holdSteps: slew + settling[1] + steady + 1,
    settlingSteps: (isCold) => settling[Number(isCold ?? false)],
    steadySteps: steady,
    slewSteps: () => slew,
  };
}
