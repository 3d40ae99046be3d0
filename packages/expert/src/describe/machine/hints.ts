import type { Random } from "../../math/random.js";
import { unitVector } from "../../math/rotation.js";
import { type Hints, prefixed } from "../../model/hints.js";
import { type Model, short } from "../../model/model.js";
import { costOfOneStep, derivedLoop } from "./define.js";
import { type Drive, ratedOf } from "./drive.js";
import { envelopeOf } from "./envelope.js";
import { driveFirmware } from "./firmware.js";

function* faults(drive: Drive, { unreachable, describe, size }: Model): Generator<string> {
  const { nominal, ranges, limits } = drive;
  const point = { ...nominal, conductance: 0, sink: 0 };
  const fastest = {
    ...point,
    vin: ranges.vin?.[0] ?? nominal.vin,
    torque: 0,
    speed: ratedOf(drive, "speed"),
  };
  if (size.current > envelopeOf(drive).amps)
    yield `the rated torque takes ${short(size.current)} A, and limits.current of ${limits.current[1]} A leaves ${short(envelopeOf(drive).amps)} A beside the ripple. Raise it, or narrow ranges.torque`;
  else if (unreachable(point))
    yield `${unreachable(point)}, at the nominal point (${describe(point)}). Change nominal, or the limits`;
  else if (unreachable(fastest)) yield `${unreachable(fastest)}. Narrow ranges.speed, or raise the limit`;
}

function assumptionsOf({ machine, bridge, hardware = {}, ranges }: Drive): string[] {
  const isOff =
    hardware.fluxError || hardware.inductanceError || hardware.resistanceError || ranges.components;
  return [
    "a stiff DC link",
    ...(bridge === "three-level" ? ["a stiff midpoint"] : []),
    machine.inertia ? "a rigid shaft with a known inertia" : "a load that imposes the speed",
    `an exact speed${machine.type === "synchronous" && !hardware.angleError ? " and rotor angle" : ""}`,
    ...(isOff ? [] : ["a machine that has its data sheet's values"]),
    "a sinusoidal EMF with no cogging and no iron losses",
  ];
}

/** How far a current strays, as a share of its rating. */
const REACH = 0.3;

function scatter({ conditions, features, steadyFeatures }: Model, random: Random): number[] {
  const [vin, torque, speed] = conditions.map(({ at }) => at(random.uniform()));
  const [size, z] = [random.uniform(), steadyFeatures({ vin, torque, speed, conductance: 0, sink: 0 })];
  for (const axis of [0, 1]) z[axis] += size * REACH * features[axis].rating * random.uniform(-1, 1);
  return z.toSpliced(4, 2, ...unitVector(random.uniform(-Math.PI, Math.PI)));
}

export function driveHints(drive: Drive, model: Model): Hints {
  const { outerLoop, machine, weights, expertDefaults } = drive;
  const gains = prefixed("outerLoop.", outerLoop ?? {});
  return {
    faults: () => faults(drive, model),
    assumptions: assumptionsOf(drive),
    isOfFirstVersion: () => false,
    labels: [
      [
        ["torqueError", "error of the mean torque", "Nm"],
        ["torqueRipple", "rms ripple of the torque", "Nm"],
        ...(machine.inertia ? [["speedError", "error of the mean speed", "rad/s"]] : []),
        ["thdPercent", "THD of is", "% of fundamental"],
        ["mseId", "MSE id", "A²"],
        ["mseIq", "MSE iq", "A²"],
      ],
      [
        ["forbiddenTransitions", "forbidden transitions", ""],
        ["energyIn", "energy from the DC link", "J"],
        ["powerInAvg", "mean power from the DC link", "W"],
        ["powerOutAvg", "mean power at the shaft", "W"],
      ],
    ],
    headline: [
      "jMean",
      machine.inertia ? "speedError" : "torqueError",
      "torqueRipple",
      "thdPercent",
      "peakCurrent",
      "deviceFreq",
    ],
    mapAxes: [model.conditions[2], model.conditions[1]],
    stillInputs: () => [],
    scatter: (random) => scatter(model, random),
    caredFor: [1, 1],
    tunables: {
      settings: () => gains,
      ...(outerLoop && {
        derived: () => ({
          ...prefixed("weights.", weights),
          ...prefixed("outerLoop.", derivedLoop(drive)),
          "expert.switchingWeight": expertDefaults.switchingWeight,
        }),
      }),
      knobs: outerLoop ? [Object.keys(gains), ["outerLoop.ki"]] : [],
      anchor: 1,
      groupOf: (state) => model.features[state].name,
      stepCost: (expert) => costOfOneStep(drive, expert.weights, expert.horizon),
    },
    firmware: () => driveFirmware(drive),
  };
}
