// The search in plain TypeScript and float64: the readable statement of what the kernels compute.

import { LIMITS, type ModelSearchSpec, requireFinite, requireInteger, requireLength } from "@fcsmpc/core-as";
import { dot } from "@fcsmpc/core-as/internal";
import { type AnyConverter, PREVIOUS_MODE, parseConverter, signalNames } from "../describe/converter.js";
import { lengthened, turned } from "../math/rotation.js";
import { slopesAt } from "../model/schedule.js";
import { stopReverse } from "../model/valves.js";
import type { Controller } from "./controller.js";
import { searchSpec } from "./expert.js";
import { type ExpertOptions, expertSettings } from "./options.js";

/** A sequence of modes, by where it leads. */
export interface Plan {
  firstMode: number;
  lastMode: number;
  /** The stage costs, summed. */
  cost: number;
  /** How far the currents leave their safe intervals, summed over the steps, in A. */
  excess: number;
  /** The predicted states at its end. */
  state: number[];
}

export interface ReferenceExpert extends Controller {
  /** The best sequence that the search finds. */
  plan(features: ArrayLike<number>): Plan;
}

/** Excesses within a nanoamp tie: two modes may move a current alike, but for rounding. */
const byMerit = (a: Plan, b: Plan): number =>
  Math.abs(a.excess - b.excess) > 1e-9 ? a.excess - b.excess : a.cost - b.cost || a.firstMode - b.firstMode;

/** What the signals make of one period. */
interface Period {
  /** Indexed [mode][state]: their part in the state's change. */
  drift: number[][];
  /** At the period's end. */
  targets: number[];
}

/** The tree of sequences from one state. */
class Tree {
  readonly root: Plan;
  private readonly periods: Period[] = [];

  constructor(
    readonly spec: ModelSearchSpec,
    features: number[],
    lastMode: number,
  ) {
    const { slopes, targets, rotation } = spec.prediction;
    const n = targets.length;
    this.root = { firstMode: -1, lastMode, cost: 0, excess: 0, state: features.slice(0, n) };
    for (let k = 0, now = features; k < (rotation ? spec.horizon : 1); k++) {
      const drift = slopes.map((rows) => rows.map((row) => dot(now, row, 0, n)));
      now = turned(now, rotation);
      const signals = now.slice(n);
      this.periods.push({ drift, targets: targets.map((row) => dot(signals, row, row[signals.length])) });
    }
  }

  /** Adds a plan's children at `depth`, one for each mode that may follow, to `children`. Plain loops keep it fast. */
  expand(parent: Plan, depth: number, children: Plan[]): Plan[] {
    const { prediction, weights, switchingCosts } = this.spec;
    const { slopes, limits, allowed, radius } = prediction;
    const { drift, targets } = this.periods[Math.min(depth, this.periods.length) - 1];
    const n = weights.length;
    for (let mode = 0; mode < slopes.length; mode++) {
      if (allowed && !allowed[parent.lastMode][mode]) continue;
      const state = new Array<number>(n);
      let cost = parent.cost + (switchingCosts ? switchingCosts[parent.lastMode][mode] : 0);
      for (let i = 0; i < n; i++) {
        const row = slopes[mode][i];
        let next = parent.state[i] + drift[mode][i];
        for (let j = 0; j < n; j++) next += row[j] * parent.state[j];
        state[i] = next;
      }
      if (prediction.valves) stopReverse(prediction.valves, state, mode);
      for (let i = 0; i < n; i++) {
        const error = state[i] - targets[i];
        cost += weights[i] * error * error;
      }
      let excess = parent.excess;
      if (radius)
        excess += Math.max(0, state[0] * state[0] + state[1] * state[1] - radius * radius) / (2 * radius);
      for (let k = 0; k < limits.length; k++) {
        const { terms, interval } = limits[k];
        let current = 0;
        for (let j = 0; j < n; j++) current += terms[j] * state[j];
        if (current < interval[0]) excess += interval[0] - current;
        else if (current > interval[1]) excess += current - interval[1];
      }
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
    for (const parent of beam) tree.expand(parent, depth, children);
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
  const { horizon, maxExpansions, prediction } = tree.spec;
  found.expansions++;
  for (const child of bestOf(tree.expand(parent, depth, []), prediction.slopes.length)) {
    if (found.best && (byMerit(child, found.best) >= 0 || found.expansions > maxExpansions)) break;
    found.best = depth === horizon ? child : branchAndBound(tree, child, depth + 1, found);
  }
  return found.best as Plan;
}

/** The best sequence that a search finds. With a delay, it starts from where the previous mode leads. */
export function bestPlan(spec: ModelSearchSpec, features: ArrayLike<number>): Plan {
  const { slopes, perAngle, rotation, valves = [] } = spec.prediction;
  const now: number[] = [];
  for (let i = 0; i < slopes[0][0].length; i++) now.push(features[i]);
  const previous = features[now.length] ?? 0;
  const angle = (rotation?.angle ?? 0) * (now[rotation?.feature ?? -1] ?? 1);
  const delayed =
    spec.delayModel &&
    slopesAt(angle, spec.delayModel, spec.delayPerAngle)[previous].map((row, i) =>
      dot(lengthened(now, rotation), row, now[i]),
    );
  if (delayed) stopReverse(valves, delayed, previous);
  const atSpeed = perAngle
    ? { ...spec, prediction: { ...spec.prediction, slopes: slopesAt(angle, slopes, perAngle) } }
    : spec;
  const tree = new Tree(atSpeed, lengthened(delayed ? turned(delayed, rotation) : now, rotation), previous);
  return spec.kind === "exact" ? branchAndBound(tree) : beamSearch(tree);
}

/** The expert's twin in plain TypeScript: slower, but it shows its cost. */
export function createReferenceExpert(converter: AnyConverter, options?: ExpertOptions): ReferenceExpert {
  const checked = parseConverter(converter);
  const spec = searchSpec(checked, expertSettings(checked, options));
  const remembers = spec.delayModel || spec.switchingCosts;
  const names = [...signalNames(checked), ...(remembers ? [PREVIOUS_MODE] : [])];
  function plan(features: ArrayLike<number>): Plan {
    requireLength("the features", features, names.length);
    if (remembers)
      requireInteger(
        "the previous mode's index",
        features[names.length - 1],
        0,
        spec.prediction.slopes.length - 1,
      );
    requireFinite("the features", features, LIMITS.feature);
    return bestPlan(spec, features);
  }
  return { featureNames: names, plan, decide: (features) => plan(features).firstMode };
}
