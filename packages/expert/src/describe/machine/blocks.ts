// What a drive's firmware runs before the decision.
import type { Block } from "@fcsmpc/core-as";
import type { Drive } from "./drive.js";
import { envelopeOf } from "./envelope.js";
import { torquePerAmp, windingsOf } from "./equations.js";
import { PHASE_SIGNALS } from "./firmware.js";

/** An error of an induction machine's flux decays this many times as fast as it would by itself, and one more. */
export const FORCING = 4;
/** The share of its set-point below which a flux is taken as that, where it divides. */
const LEAST_FLUX = 0.01;

const MEASURED = { alpha: "isAlpha", beta: "isBeta" };
const CURRENTS = { direct: "id", quadrature: "iq" };

function frameOf({ machine, period }: Drive): Block {
  const { magnetizing, decay, flux } = windingsOf(machine);
  const frame = { cos: "rotorCos", sin: "rotorSin" };
  if (!magnetizing) return { kind: "dq", inputs: { ...MEASURED, ...frame }, outputs: CURRENTS, settings: {} };
  return {
    kind: "fluxObserver",
    inputs: { ...MEASURED, frequency: "frequency" },
    outputs: { ...frame, ...CURRENTS, flux: "flux" },
    settings: {
      anglePerHertz: 2 * Math.PI * period,
      nominal: flux,
      magnetizing: flux / magnetizing,
      gain: decay * period,
      least: LEAST_FLUX / 10,
      mostSlip: 0.5,
    },
  };
}

/** A gain turns the frequency into the shaft's speed. */
function speedLoop(drive: Drive): Block[] {
  const { outerLoop, machine, period } = drive;
  if (!outerLoop) return [];
  const highest = envelopeOf(drive).table[0][0];
  return [
    {
      kind: "feedforward",
      inputs: { io: "frequency", vin: "vin", share: 1 },
      outputs: { current: "shaft" },
      settings: { perIo: (2 * Math.PI) / machine.polePairs, perIoOverVin: 0 },
    },
    {
      kind: "pi",
      inputs: { setPoint: "speed", measured: "shaft", feedforward: 0 },
      outputs: { output: "torque" },
      settings: { kp: outerLoop.kp, kiPerPeriod: outerLoop.ki * period, lowest: -highest, highest },
    },
  ];
}

function referencesOf(drive: Drive): Block {
  const [windings, { table, hertzPerVolt, amps }] = [windingsOf(drive.machine), envelopeOf(drive)];
  const { polePairs, coupling, magnetizing, flux, inductanceDirect, inductanceQuadrature } = windings;
  const [most, ...directs] = table[0];
  const perAmp = torquePerAmp(windings, directs[directs.length - 1]);
  return {
    kind: "references",
    inputs: { torque: "torque", frequency: "frequency", vin: "vin", flux: magnetizing ? "flux" : flux },
    outputs: { direct: "idRef", quadrature: "iqRef" },
    settings: {
      hertzPerVolt,
      perFlux: 1.5 * polePairs * coupling,
      perDirect: 1.5 * polePairs * (inductanceDirect - inductanceQuadrature),
      least: LEAST_FLUX * perAmp,
      forcing: magnetizing && FORCING,
      forcingPerFlux: magnetizing && FORCING / magnetizing,
      most: magnetizing ? most / perAmp : amps,
    },
    table,
  };
}

export function driveBlocks(drive: Drive): Block[] {
  const [a, b, c] = PHASE_SIGNALS;
  return [
    { kind: "clarke", inputs: { a, b, c }, outputs: MEASURED, settings: {} },
    frameOf(drive),
    ...speedLoop(drive),
    referencesOf(drive),
  ];
}
