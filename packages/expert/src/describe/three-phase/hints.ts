import type { Random } from "../../math/random.js";
import { turnedBy } from "../../math/rotation.js";
import { isVarying } from "../../model/conditions.js";
import type { Hints } from "../../model/hints.js";
import type { Model } from "../../model/model.js";
import { inverterFirmware } from "./blocks.js";
import { costOfOneStep } from "./derive.js";
import { distortionLabels } from "./distortion.js";
import { equationsOf } from "./equations.js";
import type { Inverter } from "./inverter.js";
import { cornersOf, describePoint, pointOf, unreachable } from "./operating-point.js";

function* faults(inverter: Inverter): Generator<string> {
  const equations = equationsOf(inverter);
  for (const [i, point] of [pointOf(inverter), ...cornersOf(inverter)].entries()) {
    const reason = unreachable(inverter, equations, point);
    if (!reason) continue;
    const [place, keys] = i === 0 ? ["the nominal point", "nominal"] : ["a corner of the ranges", "ranges"];
    yield `${reason}, at ${place} (${describePoint(inverter, point)}). Change ${keys}, or the limits`;
    return;
  }
}

function assumptionsOf({ states, flux }: Inverter, { layout, devices }: Model): string[] {
  const hasFlux = states.some(({ unit }) => unit === "Wb");
  const hasGrid = layout.source !== undefined && !flux;
  return [
    "a stiff DC link",
    ...(devices > 1 ? ["a stiff midpoint"] : []),
    ...(hasGrid ? ["a stiff grid of one balanced sine"] : []),
    ...(flux || hasFlux ? ["a fixed speed"] : []),
    ...(hasFlux ? ["a flux that is measured"] : []),
    ...(layout.load === undefined ? [] : ["a balanced, resistive load"]),
  ];
}

/** How far a state strays, as a share of its rating. */
const REACH = { A: 0.3, V: 0.3, Wb: 0.05, Hz: 0 };

function scatter(
  inverter: Inverter,
  { conditions, features, layout, pairs, steadyFeatures }: Model,
  random: Random,
): number[] {
  const values = Object.fromEntries(conditions.map(({ name, at }) => [name, at(random.uniform())]));
  const size = random.uniform();
  const strayed = steadyFeatures(pointOf(inverter, values)).map((value, i) =>
    i < layout.states
      ? value + size * REACH[features[i].unit] * features[i].rating * random.uniform(-1, 1)
      : value,
  );
  return turnedBy(strayed, pairs, random.uniform(-Math.PI, Math.PI));
}

/** The inner states are weighted to damp a short search. A user cares for the output. */
const INNER_SHARE = 0.1;

export function inverterHints(inverter: Inverter, model: Model): Hints {
  const { conditions, features, layout } = model;
  const [vin, ...others] = conditions;
  const varying = others.filter(isVarying);
  return {
    faults: () => faults(inverter),
    assumptions: assumptionsOf(inverter, model),
    isOfFirstVersion: () => false,
    labels: distortionLabels(inverter),
    headline: ["jMean", "thdPercent", "fundamentalErrorPercent", "peakCurrent", "deviceFreq"],
    mapAxes: varying.length > 1 ? varying.slice(0, 2) : [vin, varying[0] ?? others[0]],
    stillInputs: () => [],
    scatter: (random) => scatter(inverter, model, random),
    caredFor: features
      .slice(0, layout.states)
      .map(({ quantity }) => (quantity === inverter.output ? 1 : INNER_SHARE)),
    tunables: {
      settings: () => ({}),
      knobs: [],
      anchor: layout.output,
      groupOf: (state) => features[state].quantity,
      stepCost: ({ weights, horizon }) => costOfOneStep(inverter, weights, horizon),
    },
    firmware: () => inverterFirmware(inverter, model),
  };
}
