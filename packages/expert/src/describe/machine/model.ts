import { ALL_KERNELS } from "@fcsmpc/core-as/internal";
import { magnitude } from "../../math/complex.js";
import { unitVector } from "../../math/rotation.js";
import type { Feature, Model, OperatingPoint, Scale } from "../../model/model.js";
import { bridgeModel, bridgeOf, PHASES } from "../three-phase/bridge.js";
import { driveBlocks } from "./blocks.js";
import { componentsOf, type Drive, hertzOf, ratedOf } from "./drive.js";
import { currentStepOf, envelopeOf, ratedCurrent } from "./envelope.js";
import { freeResponse, steadyFlux, steadyVoltage, type Terms, windingsOf } from "./equations.js";
import { DriveJudge, PROBES } from "./judge.js";
import { describePoint, scenariosOf, speedSlew, unreachable } from "./scenarios.js";
import { viewOf } from "./view.js";

function featuresOf(drive: Drive): Feature[] {
  const { machine, limits, nominal, ranges } = drive;
  const of = (unit: Feature["unit"], rating: number, ...names: string[]): Feature[] =>
    names.map((name) => ({ name, quantity: name, unit, rating }));
  return [
    ...of("A", Math.max(...limits.current.map(Math.abs)), "id", "iq", "idRef", "iqRef"),
    ...of("", 1, "rotorCos", "rotorSin"),
    ...of("Hz", hertzOf(machine, ratedOf(drive, "speed")), "frequency"),
    ...of("V", Math.max(nominal.vin, ranges.vin?.[1] ?? 0), "vin"),
    ...(machine.type === "induction" ? of("Wb", machine.flux, "flux") : []),
  ];
}

/** A machine on a bridge, in the frame of its rotor's flux. In its equations, that frame's direction is times vin. */
export function driveModel(drive: Drive): Model {
  const { machine, period, nominal, limits } = drive;
  const [features, bridge, nominalWindings, envelope] = [
    featuresOf(drive),
    bridgeOf(drive.bridge),
    windingsOf(machine),
    envelopeOf(drive),
  ];
  const row = (terms: Terms): number[] => features.map(({ name }) => terms[name] ?? 0);
  const [current, slew] = [ratedCurrent(drive), speedSlew(drive)];
  const currentsAt = ({ torque = 0, speed = 0, vin }: OperatingPoint) =>
    envelope.currents(torque, speed, vin);

  function equations(scale?: Scale): ReturnType<Model["equations"]> {
    const windings = windingsOf(machine, scale);
    const { still, perHertz } = freeResponse(windings);
    return {
      storage: [windings.inductanceDirect, windings.inductanceQuadrature],
      coefficients: bridge.modes.map(({ voltage: [x, y] }) => [
        row({ ...still[0], rotorCos: x, rotorSin: y }),
        row({ ...still[1], rotorCos: y, rotorSin: -x }),
      ]),
      perHertz: perHertz.map(row),
      jumps: [0, 0],
    };
  }

  function steadyFeatures(point: OperatingPoint): number[] {
    const [id, iq] = currentsAt(point);
    const frequency = hertzOf(machine, point.speed ?? 0);
    return row({
      id,
      iq,
      idRef: id,
      iqRef: iq,
      rotorCos: 1,
      frequency,
      vin: point.vin,
      flux: steadyFlux(nominalWindings, id),
    });
  }

  const fullLoad = envelope.currents(ratedOf(drive, "torque"), ratedOf(drive, "speed"), nominal.vin);
  const model: Model = {
    period,
    kind: `${machine.type} machine on ${drive.bridge}`,
    circuit: [machine.type, machine.polePairs, machine.flux, Boolean(machine.inertia)],
    components: Object.entries(componentsOf(machine)).map(([name, value]) => ({
      name,
      value,
      unit: name[0] === "L" ? "H" : "Ω",
    })),
    features,
    readsPreviousMode: true,
    layout: {
      features: features.length,
      states: 2,
      output: 0,
      outputs: 2,
      reference: 2,
      source: 4,
      frequency: 6,
      vin: 7,
      flux: features[8] && 8,
    },
    pairs: [],
    frequency: hertzOf(machine, nominal.speed),
    rotation: { pairs: [4], angle: 2 * Math.PI * period, feature: 6, length: 7 },
    equations,
    targets: ["idRef", "iqRef"].map((name) => [...row({ [name]: 1 }).slice(2), 0]),
    sums: [],
    blocks: driveBlocks(drive),
    settled(block, point, angle) {
      if (block.kind === "pi") return { ...block, start: { integral: point.torque ?? 0 } };
      if (block.kind !== "fluxObserver") return block;
      const [nextCos, nextSin] = unitVector(angle);
      return {
        ...block,
        start: { nextCos, nextSin, share: currentsAt(point)[0] / block.settings.magnetizing },
      };
    },
    expertDefaults: drive.expertDefaults,
    // The plant holds the phases to it, and a search the length of the vector.
    limits: [{ key: "current", signal: "is", terms: [1, 0], interval: limits.current }],
    probes: PROBES.map((signal) => ({ signal, terms: [0, 0] })),
    amplitudes: () => [],
    ...bridgeModel(
      bridge,
      PHASES.map((terms) => [...terms]),
    ),
    capacitors: [0, 0],
    size: {
      current,
      voltage: nominal.vin / bridge.steps,
      impedance:
        magnitude(steadyVoltage(nominalWindings, ...fullLoad, machine.polePairs * ratedOf(drive, "speed"))) /
        current,
    },
    currentStep: currentStepOf(drive),
    ...scenariosOf(drive),
    steadyFeatures,
    coldState: () => [0, 0],
    unreachable: (point) => unreachable(drive, point),
    describe: (point) => describePoint(drive, point),
    createJudge: (_, start) => new DriveJudge(drive, model, start),
    shaft: {
      kernels: ALL_KERNELS,
      outputs: [
        { name: "torque", quantity: "torque", unit: "Nm", rating: ratedOf(drive, "torque") },
        { name: "speed", quantity: "speed", unit: "rad/s", rating: ratedOf(drive, "speed") },
      ],
      setPoint: machine.inertia ? "speed" : "torque",
      // A rotor with an inertia starts from rest, and an induction machine with no flux.
      holdsStart:
        Boolean(machine.inertia || machine.type === "induction") ||
        envelope.currents(0, ratedOf(drive, "speed"), drive.ranges.vin?.[0] ?? nominal.vin)[0] === 0,
      mostTorque: envelope.most,
      plant(effects, { scale, angle = 0, start }, point) {
        const { flux, ...windings } = windingsOf(machine, scale, effects);
        const [[cos, sin], [errorCos, errorSin], isCold] = [
          unitVector(angle),
          unitVector(effects.angleError ?? 0),
          start === "cold",
        ];
        const series = effects.windingResistance + bridge.steps * effects.switchResistance;
        return {
          machine: { ...windings, period, resistance: windings.resistance + series },
          start: {
            ...{ cos, sin },
            fluxDirect: steadyFlux({ ...windings, flux }, isCold ? 0 : currentsAt(point)[0]),
            speed: isCold && machine.inertia ? 0 : (point.speed ?? 0),
          },
          ...{ errorCos, errorSin, slew },
          limit: limits.current[1],
          inertia: machine.inertia ?? 0,
          deadTime: effects.deadTime / period,
          lossPerAmp: effects.switchingEnergy / period / current,
          steps: bridge.steps,
        };
      },
    },
  };
  return { ...model, view: viewOf(drive, model) };
}
