import type { Random } from "../../math/random.js";
import { turnedBy } from "../../math/rotation.js";
import { type Condition, isVarying } from "../../model/conditions.js";
import { type Hints, prefixed } from "../../model/hints.js";
import type { Model } from "../../model/model.js";
import { costOfOneStep, derivedLoop } from "./derive.js";
import { distortionLabels } from "./distortion.js";
import { equationsOf } from "./equations.js";
import { inverterFirmware } from "./firmware.js";
import { floats, type Inverter, MIDPOINT } from "./inverter.js";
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

function assumptionsOf(inverter: Inverter, { layout, devices }: Model): string[] {
  const { states, flux, link, grid, ranges } = inverter;
  const hasFlux = states.some(({ unit }) => unit === "Wb");
  const hasGrid = layout.source !== undefined && !flux;
  return [
    link?.regulated ? "a DC link that is charged before a start" : "a stiff DC link",
    ...(floats(inverter)
      ? ["two equal link capacitors with no leakage"]
      : devices > 1
        ? ["a stiff midpoint"]
        : []),
    ...(hasGrid && !grid ? ["a stiff grid of one balanced sine"] : []),
    ...(grid
      ? [`a grid with no resonance of its own${ranges.gridInductance ? "" : " and a known inductance"}`]
      : []),
    ...(flux || hasFlux ? ["a fixed speed"] : []),
    ...(hasFlux ? ["a flux that is measured"] : []),
    ...(layout.load === undefined ? [] : ["a balanced, resistive load"]),
  ];
}

/** How far a state strays, as a share of its rating. */
const REACH: Record<string, number> = { A: 0.3, V: 0.3, Wb: 0.05, Hz: 0 };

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
  const rank = ({ name }: Condition): number => ["gridInductance", "iref", "P"].indexOf(name);
  const axes = others.filter(isVarying).sort((a, b) => rank(b) - rank(a));
  const gains = prefixed("outerLoop.", inverter.outerLoop ?? {});
  return {
    faults: () => faults(inverter),
    assumptions: assumptionsOf(inverter, model),
    isOfFirstVersion: () => false,
    labels: distortionLabels(inverter),
    headline: ["jMean", "thdPercent", "fundamentalErrorPercent", "peakCurrent", "deviceFreq"],
    mapAxes: axes.length > 1 ? axes.slice(0, 2) : [vin, axes[0] ?? others[0]],
    stillInputs: () => [],
    scatter: (random) => scatter(inverter, model, random),
    caredFor: features
      .slice(0, layout.states)
      .map(({ quantity }) => (quantity === inverter.output || quantity === MIDPOINT ? 1 : INNER_SHARE)),
    tunables: {
      settings: () => gains,
      ...(inverter.outerLoop && {
        derived: () => ({
          ...prefixed("weights.", inverter.weights),
          ...prefixed("outerLoop.", derivedLoop(inverter)),
          "expert.switchingWeight": inverter.expertDefaults.switchingWeight,
        }),
      }),
      knobs: inverter.outerLoop ? [Object.keys(gains), ["outerLoop.ki"]] : [],
      anchor: layout.output,
      groupOf: (state) => features[state].quantity,
      stepCost: ({ weights, horizon }) => costOfOneStep(inverter, weights, horizon),
    },
    firmware: () => inverterFirmware(inverter, model),
  };
}
