// What an inverter's firmware runs before the decision.
import type { Block } from "@fcsmpc/core-as";
import { magnitude, negated, over, plus, times } from "../../math/complex.js";
import { unitVector } from "../../math/rotation.js";
import type { OperatingPoint } from "../../model/model.js";
import type { VectorEquation } from "./equations.js";
import type { Features } from "./features.js";
import type { Inverter } from "./inverter.js";
import { phasorsAt } from "./operating-point.js";

/** The phase-locked loop's natural frequency as a share of the grid's, and its damping. */
const [BANDWIDTH, DAMPING] = [0.3, 0.7];

export const phasesOf = (quantity: string): string[] => [..."abc"].map((phase) => `${quantity} ${phase}`);

/** The α parts of the vectors that are measured. A magnet's EMF is worked out. */
export const measuredOf = ({ flux }: Inverter, { pairs, layout }: Features): number[] =>
  pairs.filter((i) => i !== layout.reference && !(flux && i === layout.source));

/** The frame is that of a magnet, or of a grid, or else its own. */
function frameOf({ flux, nominal, period }: Inverter, { layout }: Features): Block {
  const frequency = layout.frequency === undefined ? nominal.frequency : "frequency";
  const [frame, source] = [
    { cos: "cos", sin: "sin" },
    { alpha: "vgAlpha", beta: "vgBeta" },
  ];
  const anglePerHertz = 2 * Math.PI * period;
  if (flux) {
    const inputs = { fluxCos: "rotor_cos", fluxSin: "rotor_sin", frequency };
    return {
      kind: "rotor",
      inputs,
      outputs: { ...frame, ...source },
      settings: { voltsPerHertz: 2 * Math.PI * flux },
    };
  }
  if (!nominal.vg)
    return { kind: "oscillator", inputs: { frequency }, outputs: frame, settings: { anglePerHertz } };
  const gains = {
    kp: 2 * DAMPING * BANDWIDTH,
    kiPerPeriod: BANDWIDTH * BANDWIDTH * (anglePerHertz * nominal.frequency),
  };
  // Each part stops at 1.4, so that the square of the length fits a fraction in fixed point.
  const bounds = { amplitude: nominal.vg, most: 1.4, leastLock: 0.5, mostLock: 1.35, mostSlip: 0.1 };
  return {
    kind: "pll",
    inputs: { ...source, frequency },
    outputs: frame,
    settings: { anglePerHertz, ...gains, ...bounds },
  };
}

/** The observer's bandwidth, as a share of the grid's frequency. */
const OBSERVER_BANDWIDTH = 0.7;

function gridObserver({ grid, nominal, period }: Inverter, { features, layout }: Features): Block[] {
  if (!grid) return [];
  const [voltageAlpha, voltageBeta, currentAlpha, currentBeta, referenceAlpha, referenceBeta] = [
    layout.source ?? 0,
    layout.output,
    layout.reference,
  ].flatMap((i) => [features[i].name, features[i + 1].name]);
  const [frequency, omega] = [
    layout.frequency === undefined ? nominal.frequency : "frequency",
    2 * Math.PI * nominal.frequency,
  ];
  return [
    {
      kind: "gridObserver",
      inputs: {
        voltageAlpha,
        voltageBeta,
        currentAlpha,
        currentBeta,
        referenceAlpha,
        referenceBeta,
        frequency,
      },
      outputs: { alpha: voltageAlpha, beta: voltageBeta },
      settings: {
        anglePerHertz: 2 * Math.PI * period,
        resistance: grid.resistance,
        reactance: omega * grid.inductance,
        gain: OBSERVER_BANDWIDTH * omega * period,
      },
    },
  ];
}

/** The largest steady current, and how far one level moves it in a period. */
type Currents = Record<"current" | "currentStep", number>;

/** A link that is too high sends more current to the grid. The clamp leaves the ripple room below the limit. */
function linkLoop(
  { outerLoop, nominal, limits, period }: Inverter,
  { current, currentStep }: Currents,
): Block[] {
  if (!outerLoop) return [];
  const highest = Math.max(current, Math.min(...limits.current.map(Math.abs)) - 3 * currentStep);
  return [
    {
      kind: "pi",
      inputs: { setPoint: "vin", measured: nominal.vin, feedforward: 0 },
      outputs: { output: "iref" },
      settings: { kp: outerLoop.kp, kiPerPeriod: outerLoop.ki * period, lowest: -highest, highest },
    },
  ];
}

/** Without a grid's impedance, the first sample is enough for a phase-locked loop. */
export function settledBlock(
  inverter: Inverter,
  equations: readonly VectorEquation[],
  block: Block,
  point: OperatingPoint,
  angle: number,
): Block {
  if (block.kind !== "pi" && !(inverter.grid && (block.kind === "pll" || block.kind === "gridObserver")))
    return block;
  const { vg, reference } = phasorsAt(inverter, equations, point);
  const frame = magnitude(vg) > 0 ? over(vg, [magnitude(vg), 0]) : unitVector(0);
  if (block.kind === "pi") return { ...block, start: { integral: over(reference, frame)[0] } };
  const [nextCos, nextSin] = times(
    block.kind === "pll"
      ? frame
      : plus(vg, negated(times(reference, [block.settings.resistance, block.settings.reactance]))),
    unitVector(angle),
  );
  return { ...block, start: { nextCos, nextSin } };
}

export function inverterBlocks(inverter: Inverter, model: Features, currents: Currents): Block[] {
  const { features, layout } = model;
  const vectorAt = (i: number): Record<"alpha" | "beta", string> => ({
    alpha: features[i].name,
    beta: features[i + 1].name,
  });
  const transforms = measuredOf(inverter, model).flatMap((i): Block | [] => {
    const [a, b, c] = phasesOf(features[i].quantity);
    return features[i].unit === "Wb"
      ? []
      : { kind: "clarke", inputs: { a, b, c }, outputs: vectorAt(i), settings: {} };
  });
  const inputs = {
    direct: inverter.outerLoop ? "iref" : "direct",
    quadrature: "quadrature",
    cos: "cos",
    sin: "sin",
  };
  return [
    ...transforms,
    frameOf(inverter, model),
    ...linkLoop(inverter, currents),
    { kind: "park", inputs, outputs: vectorAt(layout.reference), settings: {} },
    ...gridObserver(inverter, model),
  ];
}
