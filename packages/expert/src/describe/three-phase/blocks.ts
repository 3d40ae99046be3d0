// What an inverter's firmware runs before the decision, and the inputs that it takes.
import type { Block } from "@fcsmpc/core-as";
import type { Firmware, StepInput } from "../../model/hints.js";
import type { Model } from "../../model/model.js";
import { PHASES } from "./bridge.js";
import type { Inverter } from "./inverter.js";

type Features = Pick<Model, "features" | "layout" | "pairs">;

/** The phase-locked loop's natural frequency as a share of the grid's, and its damping. */
const [BANDWIDTH, DAMPING] = [0.3, 0.7];

const phasesOf = (quantity: string): string[] => [..."abc"].map((phase) => `${quantity} ${phase}`);

/** The α parts of the vectors that are measured. A magnet's EMF is worked out. */
const measuredOf = ({ flux }: Inverter, { pairs, layout }: Features): number[] =>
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

export function inverterBlocks(inverter: Inverter, model: Features): Block[] {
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
  const inputs = { direct: "direct", quadrature: "quadrature", cos: "cos", sin: "sin" };
  return [
    ...transforms,
    frameOf(inverter, model),
    { kind: "park", inputs, outputs: vectorAt(layout.reference), settings: {} },
  ];
}

function inputsOf(inverter: Inverter, model: Features): StepInput[] {
  const { features, layout } = model;
  const { reference: alpha, frequency } = layout;
  const { quantity: reference, unit } = features[alpha];
  // The endings keep a state's name apart from C's own words.
  function vector(i: number): StepInput {
    const { name, quantity, unit, rating } = features[i];
    if (unit === "Wb") {
      const about = "Wb; read as if measured, so it needs an observer of yours";
      return {
        name: `${quantity}_alpha_beta`,
        signals: [name, features[i + 1].name],
        about,
        valuesAt: (z) => z.slice(i, i + 2),
      };
    }
    return {
      name: `${quantity}_abc`,
      signals: phasesOf(quantity),
      about: unit === "V" ? "V, against any one point" : "A, positive away from the bridge",
      // What the phases have in common must not count.
      valuesAt: (z) => PHASES.map(([x, y]) => x * z[i] + y * z[i + 1] + 0.1 * rating),
    };
  }
  const scalar = (
    name: string,
    about: string,
    at: (...given: Parameters<StepInput["valuesAt"]>) => number,
    signal = name,
  ): StepInput => ({
    name,
    signals: [signal],
    about,
    valuesAt: (z, frame) => [at(z, frame)],
  });
  const rotor = [
    scalar("rotor_cos", "of the electrical angle from phase a to the magnet's flux", (_, [, s]) => s),
    scalar("rotor_sin", "of the same angle", (_, [c]) => -c),
  ];
  return [
    ...measuredOf(inverter, model).map(vector),
    scalar("vin", "V, across the whole DC link", (z) => z[layout.vin]),
    scalar(
      reference,
      `${unit}, peak: the set-point along the frame`,
      (z, [c, s]) => z[alpha] * c + z[alpha + 1] * s,
      "direct",
    ),
    scalar(
      `${reference}Q`,
      `${unit}, peak: a quarter of a cycle ahead of it`,
      (z, [c, s]) => z[alpha + 1] * c - z[alpha] * s,
      "quadrature",
    ),
    ...(frequency === undefined ? [] : [scalar("frequency", "Hz, electrical", (z) => z[frequency])]),
    ...(inverter.flux ? rotor : []),
  ];
}

const POLARITY = {
  "two-level": [
    "Check their polarity: 1 must put a phase on the positive rail (P), and 0 on the negative one (N).",
  ],
  "three-level": [
    "Check their polarity: a phase's two gates must put it on the positive rail (P) at 1 1, on the neutral",
    "point (O) at 0 1, and on the negative rail (N) at 0 0. No mode takes a phase straight between N and P,",
    "if previous_mode is the mode that the bridge was last given. A reset takes that to be mode 0, NNN.",
  ],
};

export const inverterFirmware = (inverter: Inverter, model: Features): Firmware => ({
  inputs: inputsOf(inverter, model),
  hasStruct: true,
  about: [
    "The whole controller: the mode to apply. It does the Clarke transform, and makes the rotating reference.",
  ],
  polarity: POLARITY[inverter.bridge],
});
