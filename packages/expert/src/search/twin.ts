// The search in plain TypeScript and float64: the readable statement of what the kernels compute.
import { LIMITS, requireFinite, requireLength, type SearchSpec } from "@fcsmpc/core-as";
import type { Controller } from "../controller.js";
import type { Converter } from "../converter/converter.js";
import { parseConverter } from "../converter/schema.js";
import { searchSpec } from "./expert.js";
import { type ExpertOptions, expertSettings } from "./options.js";

/** A sequence of modes, by where it leads. */
export interface Plan {
  firstMode: number;
  /** The stage costs, summed. */
  cost: number;
  /** How far the current leaves its safe interval, summed over the steps, in A. */
  excess: number;
  /** The predicted states at its end. */
  state: number[];
  /** Its place among the sequences of its length, in the order of the modes. */
  order: number;
}

export interface ReferenceExpert extends Controller {
  /** The best sequence that the search finds. */
  plan(features: ArrayLike<number>): Plan;
}

const byMerit = (a: Plan, b: Plan): number => a.excess - b.excess || a.cost - b.cost || a.order - b.order;

function beamSearch(spec: SearchSpec, features: ArrayLike<number>): Plan {
  const { rates, weights, currentLimit, horizon, beamWidth } = spec;
  const n = weights.length;
  const [iref, vin, io] = [features[n], features[n + 1], features[n + 2]];
  const targets = spec.targets.map((target) => target.constant + target.perVin * vin + target.perIref * iref);

  function extend(parent: Plan, mode: number, order: number): Plan {
    const state: number[] = [];
    let cost = parent.cost;
    for (let i = 0; i < n; i++) {
      const row = rates[mode][i];
      let next = parent.state[i] + row[n] * vin + row[n + 1] * io;
      for (let j = 0; j < n; j++) next += row[j] * parent.state[j];
      state.push(next);
      const error = next - targets[i];
      cost += weights[i] * error * error;
    }
    const excess = parent.excess + Math.max(0, currentLimit[0] - state[0], state[0] - currentLimit[1]);
    return { firstMode: parent.firstMode < 0 ? mode : parent.firstMode, cost, excess, state, order };
  }

  let beam: Plan[] = [
    { firstMode: -1, cost: 0, excess: 0, state: targets.map((_, i) => features[i]), order: 0 },
  ];
  for (let depth = 1; ; depth++) {
    const children: Plan[] = [];
    for (const parent of beam) {
      for (let mode = 0; mode < rates.length; mode++) children.push(extend(parent, mode, children.length));
    }
    if (depth === horizon) return children.reduce((best, child) => (byMerit(child, best) < 0 ? child : best));
    if (children.length <= beamWidth) beam = children;
    else {
      const last = children.toSorted(byMerit)[beamWidth - 1];
      beam = children.filter((child) => byMerit(child, last) <= 0);
    }
  }
}

/** The expert's twin in plain TypeScript: slower, but it shows its cost. */
export function createReferenceExpert(converter: Converter, options?: ExpertOptions): ReferenceExpert {
  const checked = parseConverter(converter);
  const spec = searchSpec(checked, expertSettings(checked, options));
  function plan(features: ArrayLike<number>): Plan {
    requireLength("the features", features, spec.weights.length + 3);
    requireFinite("the features", features, LIMITS.feature);
    return beamSearch(spec, features);
  }
  return { plan, decide: (features) => plan(features).firstMode };
}
