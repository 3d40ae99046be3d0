// The search in plain TypeScript and float64: the readable statement of what the kernels compute.
import { LIMITS, requireFinite, requireInteger, requireLength, type SearchSpec } from "@fcsmpc/core-as";
import type { Controller } from "../controller.js";
import { type Converter, featureNames, PREVIOUS_MODE } from "../converter/converter.js";
import { parseConverter } from "../converter/schema.js";
import { searchSpec } from "./expert.js";
import { type ExpertOptions, expertSettings } from "./options.js";

/** A sequence of modes, by where it leads. */
export interface Plan {
  firstMode: number;
  lastMode: number;
  /** The stage costs, summed. */
  cost: number;
  /** How far the current leaves its safe interval, summed over the steps, in A. */
  excess: number;
  /** The predicted states at its end. */
  state: number[];
}

export interface ReferenceExpert extends Controller {
  /** The best sequence that the search finds. */
  plan(features: ArrayLike<number>): Plan;
}

const byMerit = (a: Plan, b: Plan): number =>
  a.excess - b.excess || a.cost - b.cost || a.firstMode - b.firstMode;

/** The tree of sequences from one state. */
class Tree {
  readonly root: Plan;
  private readonly vin: number;
  private readonly io: number;
  private readonly targets: number[] = [];

  constructor(
    readonly spec: SearchSpec,
    features: ArrayLike<number>,
  ) {
    const n = spec.weights.length;
    this.vin = features[n + 1];
    this.io = features[n + 2];
    this.root = { firstMode: -1, lastMode: features[n + 3] ?? 0, cost: 0, excess: 0, state: [] };
    for (const { constant, perVin, perIref } of spec.targets) {
      this.root.state.push(features[this.targets.length]);
      this.targets.push(constant + perVin * this.vin + perIref * features[n]);
    }
  }

  /** Adds a plan's children, one for each mode, to `children`. */
  expand(parent: Plan, children: Plan[]): Plan[] {
    const { rates, weights, currentLimit, switchingCosts } = this.spec;
    const n = weights.length;
    for (let mode = 0; mode < rates.length; mode++) {
      const state = new Array<number>(n);
      let cost = parent.cost + (switchingCosts ? switchingCosts[parent.lastMode][mode] : 0);
      for (let i = 0; i < n; i++) {
        const row = rates[mode][i];
        let next = parent.state[i] + row[n] * this.vin + row[n + 1] * this.io;
        for (let j = 0; j < n; j++) next += row[j] * parent.state[j];
        state[i] = next;
        const error = next - this.targets[i];
        cost += weights[i] * error * error;
      }
      const excess = parent.excess + Math.max(0, currentLimit[0] - state[0], state[0] - currentLimit[1]);
      children.push({
        firstMode: parent.firstMode < 0 ? mode : parent.firstMode,
        lastMode: mode,
        cost,
        excess,
        state,
      });
    }
    return children;
  }
}

/** The `count` best plans, in order. An insertion sort: on so few it is several times faster than Array's. */
function bestOf(plans: Plan[], count: number): Plan[] {
  if (count > 64) return plans.sort(byMerit).slice(0, count);
  const best: Plan[] = [];
  for (const plan of plans) {
    let place = best.length;
    for (; place > 0 && byMerit(plan, best[place - 1]) < 0; place--)
      if (place < count) best[place] = best[place - 1];
    if (place < count) best[place] = plan;
  }
  return best;
}

function beamSearch(tree: Tree): Plan {
  const { horizon, beamWidth } = tree.spec;
  let beam = [tree.root];
  for (let depth = 1; depth <= horizon; depth++) {
    const children: Plan[] = [];
    for (const parent of beam) tree.expand(parent, children);
    beam = bestOf(children, depth < horizon ? beamWidth : 1);
  }
  return beam[0];
}

/** A step only adds to excess and cost, so a plan that ranks behind a complete one cannot lead to a better. */
function branchAndBound(
  tree: Tree,
  parent = tree.root,
  depth = 1,
  found: { best?: Plan; expansions: number } = { best: undefined, expansions: 0 },
): Plan {
  const { horizon, maxExpansions, rates } = tree.spec;
  found.expansions++;
  for (const child of bestOf(tree.expand(parent, []), rates.length)) {
    if (found.best && (byMerit(child, found.best) >= 0 || found.expansions > maxExpansions)) break;
    found.best = depth === horizon ? child : branchAndBound(tree, child, depth + 1, found);
  }
  return found.best as Plan;
}

/** The features as they will be once the previous mode has acted, if there is a delay. */
function afterDelay({ delayModel }: SearchSpec, features: ArrayLike<number>): ArrayLike<number> {
  const rows = delayModel?.[features[features.length - 1]];
  return rows
    ? Array.from(features, (value, i) =>
        (rows[i] ?? []).reduce((sum, rate, j) => sum + rate * features[j], value),
      )
    : features;
}

/** The expert's twin in plain TypeScript: slower, but it shows its cost. */
export function createReferenceExpert(converter: Converter, options?: ExpertOptions): ReferenceExpert {
  const checked = parseConverter(converter);
  const spec = searchSpec(checked, expertSettings(checked, options));
  const remembers = spec.delayModel || spec.switchingCosts;
  const names = [...featureNames(checked), ...(remembers ? [PREVIOUS_MODE] : [])];
  function plan(features: ArrayLike<number>): Plan {
    requireLength("the features", features, names.length);
    if (remembers)
      requireInteger("the previous mode's index", features[names.length - 1], 0, spec.rates.length - 1);
    requireFinite("the features", features, LIMITS.feature);
    return (spec.kind === "exact" ? branchAndBound : beamSearch)(new Tree(spec, afterDelay(spec, features)));
  }
  return { featureNames: names, plan, decide: (features) => plan(features).firstMode };
}
