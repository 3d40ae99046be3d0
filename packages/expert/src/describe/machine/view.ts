// What a drive's network reads. In the stator's frame a switch state moves the flux along a straight line, so a
// network learns far better from the flux's error there than from the currents in the rotor's frame.
import type { Product } from "@fcsmpc/core-as/internal";
import type { Feature, Model } from "../../model/model.js";
import { bridgeOf, PHASES } from "../three-phase/bridge.js";
import type { Drive } from "./drive.js";
import { freeResponse, type Terms, windingsOf } from "./equations.js";

type Named = readonly [gain: number, a: string, b?: string];

const productsOf = (terms: Terms, gain: number, factor?: string, rename = (name: string) => name): Named[] =>
  Object.entries(terms).map(([name, k]) => [gain * k, rename(name), factor]);

/**
 * The network's features are vectors in the stator's frame: the current, the flux's error in amps, the voltage that holds
 * the references, and the current's change with no voltage. A salient machine also has vin turned back by twice the
 * rotor's angle. The current's next change is linear in these, which is all that a guard and the symmetry need.
 */
export function viewOf(drive: Drive, outer: Model): NonNullable<Model["view"]> {
  const [windings, { period }] = [windingsOf(drive.machine), drive];
  const inductances = [windings.inductanceDirect, windings.inductanceQuadrature];
  const [{ still, perHertz }, least] = [freeResponse(windings), Math.min(...inductances)];
  const free = (axis: number, gain: number, rename?: (name: string) => string): Named[] => [
    ...productsOf(still[axis], gain, undefined, rename),
    ...productsOf(perHertz[axis], gain, "frequency", rename),
  ];
  const inRotor: Record<string, Named[]> = Object.fromEntries(
    [..."dq"].flatMap((letter, axis) => {
      const turning: Named = [(axis ? 2 : -2) * Math.PI * period, axis ? "id" : "iq", "frequency"];
      return [
        [
          `error ${letter}`,
          productsOf({ [`i${letter}`]: 1, [`i${letter}Ref`]: -1 }, inductances[axis] / least),
        ],
        [`voltage ${letter}`, free(axis, -1, (name) => name.replace(/^i[dq]$/, "$&Ref"))],
        [`drift ${letter}`, [...free(axis, period / inductances[axis]), turning]],
      ];
    }),
  );
  const isSalient = inductances[0] !== inductances[1];
  if (isSalient)
    Object.assign(inRotor, { "vin cos": [[1, "vin", "rotorCos"]], "vin sin": [[1, "vin", "rotorSin"]] });
  const turned = (name: string, d = `${name} d`, q = `${name} q`, sense = 1): [string, Named[]][] => [
    [
      `${name}Alpha`,
      [
        [1, d, "rotorCos"],
        [-1, q, "rotorSin"],
      ],
    ],
    [
      `${name}Beta`,
      [
        [sense, d, "rotorSin"],
        [sense, q, "rotorCos"],
      ],
    ],
  ];
  const inputs: [string, Named[]][] = [
    ...turned("is", "id", "iq"),
    ...["error", "voltage", "drift"].flatMap((name) => turned(name)),
    ...(isSalient ? turned("saliency", "vin cos", "vin sin", -1) : []),
    ["vin", [[1, "vin"]]],
  ];
  const sums = [...Object.entries(inRotor), ...inputs];
  const names = [
    ...outer.features.map(({ name }) => name),
    "previous mode",
    "one",
    ...sums.map(([name]) => name),
  ];
  const indexed = ([gain, a, b = "one"]: Named): Product => [gain, names.indexOf(a), names.indexOf(b)];

  const features = inputs.map(([name]): Feature => {
    const quantity = name.replace(/Alpha|Beta/, "");
    const like = outer.features[/voltage|saliency|vin/.test(name) ? outer.layout.vin : 0];
    return { ...like, name, quantity, ...(quantity === "saliency" && { isSigned: true }) };
  });
  const [vin, mean, half] = [
    features.length - 1,
    ...[1, -1].map((sign) => (1 / inductances[0] + sign / inductances[1]) / 2),
  ];
  const row = (parts: Record<number, number>): number[] => features.map((_, i) => parts[i] ?? 0);
  const model: Model = {
    ...outer,
    features,
    layout: { ...outer.layout, features: features.length, vin },
    pairs: features.flatMap((_, i) => (i % 2 === 0 && i < vin ? i : [])),
    steadyVoltage: 4,
    targets: [],
    equations: () => ({
      storage: [1, 1],
      jumps: [0, 0],
      coefficients: bridgeOf(drive.bridge).modes.map(({ voltage: [x, y] }) => [
        row({ 6: 1 / period, 8: half * x, 9: -half * y, [vin]: mean * x }),
        row({ 7: 1 / period, 8: -half * y, 9: -half * x, [vin]: mean * y }),
      ]),
    }),
    limits: PHASES.map((terms) => ({ key: "current", signal: "is", terms, interval: drive.limits.current })),
  };
  return {
    features: outer.features.length + 1,
    sums: sums.map(([, products]) => products.map(indexed)),
    model,
  };
}
