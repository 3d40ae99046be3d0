// The inputs of an inverter's exported step, and what its header says of them.
import type { Firmware, StepInput } from "../../model/hints.js";
import { measuredOf, phasesOf } from "./blocks.js";
import { PHASES } from "./bridge.js";
import type { Features } from "./features.js";
import { floats, type Inverter, MIDPOINT } from "./inverter.js";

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
  const direct = scalar(
    reference,
    `${unit}, peak: the set-point along the frame`,
    (z, [c, s]) => z[alpha] * c + z[alpha + 1] * s,
    "direct",
  );
  const rotor = [
    scalar("rotor_cos", "of the electrical angle from phase a to the magnet's flux", (_, [, s]) => s),
    scalar("rotor_sin", "of the same angle", (_, [c]) => -c),
  ];
  return [
    ...measuredOf(inverter, model).map(vector),
    scalar("vin", "V, across the whole DC link", (z) => z[layout.vin]),
    ...(floats(inverter)
      ? [
          scalar(
            MIDPOINT,
            "V: that of the upper capacitor less that of the lower one",
            (z) => z[layout.states - 1],
          ),
        ]
      : []),
    ...(inverter.outerLoop ? [] : [direct]),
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

export const POLARITY = {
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
    ...(inverter.outerLoop
      ? [`A PI controller holds vin at ${inverter.nominal.vin} V, with the current along the frame.`]
      : []),
  ],
  polarity: POLARITY[inverter.bridge],
});
