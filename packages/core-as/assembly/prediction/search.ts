// The expert's prediction model, in errors from the targets, which float32 holds far more finely than
// it holds the states. Lanes hold the children of one parent, a mode each.
import { Controller, previousModeOf } from "../controller";
import { VECTOR, at, dot, madd, put, quads, setVector, splatAt, vectorAt } from "../lanes";
import { COST, ERRORS, EXCESS, LAST_MODE, Level } from "./level";
import { Rotation, Schedule, aim, lengthen, schedule, turn } from "./rotation";

/** A current that must stay within an interval, in A. */
@unmanaged export class Limit {
  lowest: f32;
  highest: f32;
  /** An f32 a state: its part in the current. */
  terms: usize;
  /** The states from this one on have no part. */
  end: i32;
  /** The least that a step costs for each A² by which this current is off its target. */
  costPerSquare: f32;
}

@unmanaged export class Search extends Controller {
  states: i32;
  /** The number of states and signals. */
  terms: i32;
  horizon: i32;
  /** An f32 a state. */
  weights: usize;
  /** f32 [state][each signal, then a constant]. */
  targets: usize;
  /** A Rotation, or 0 if every signal is held. */
  rotation: usize;
  /** A Schedule of `slopes`, or 0. */
  schedule: usize;
  limits: usize;
  limitCount: i32;
  /** If it is above 0, it takes the place of the limits: the greatest length of the first two states' vector. */
  radius: f32;
  /** The first Valve, or 0. With one, no signal rotates. */
  valves: usize;
  /** Vectors [four modes][state][term]: the change of a state over a period. */
  slopes: usize;
  /** Vectors [previous mode][four modes]: 0, or +∞ for a forbidden transition and in lanes past the last mode. */
  barred: usize;
  /** Vectors [previous mode][four modes]: the cost of that transition. */
  switchingCosts: usize;
  /** Whether the states after the first exchange energy with the first alone, and keep what they have. */
  hasHub: i32;
  /**
   * Vectors, `stepBytes` for each four modes: for each state its weight and its slopes by the states, of which a hub's
   * spokes have only the first; the modes as LAST_MODE; and for each previous mode, switching cost + barred.
   */
  steps: usize;
  stepBytes: usize;
  /** Scratch: f32 [instant][term], the features if every state were on its target. */
  course: usize;
  /**
   * Scratch, a stage a period: vectors [four modes][state], the change of an error when all are zero, and
   * then an f32 a limit, its current on the targets at the period's end.
   */
  stages: usize;
  /** The bytes from one stage to the next: 0 if the signals are held, as all stages are then the same. */
  stageStride: usize;
  /** The same model as a Star, or 0 if it is none. */
  star: usize;
  /** The most nodes that a sweep keeps at a depth. */
  width: i32;
  /** The expansions of the last decision. */
  work: i32;
  /** Scratch: the root alone, two levels that take turns as parents and children, and two such for one parent. */
  root: Level;
  even: Level;
  odd: Level;
  evenProbe: Level;
  oddProbe: Level;
  /** Scratch: a key for each node of a level. */
  keys: usize;
}

/** A search that picks what exhaustive search would. */
@unmanaged export class Exact extends Search {
  /** A decision stops at this many expansions, once it has a complete sequence. */
  budget: i32;
  /** Totals over all decisions: the expansions, and the decisions that the budget cut short. */
  expansions: f64;
  unproven: f64;
  /** Scratch: for each depth the children of the node that is being explored. */
  path: usize;
  /** Scratch: the level of the path that is being written. */
  children: Level;
  /** A sphere Decoder, or 0 if the modes change more than the input. */
  decoder: usize;
}

@inline export function familySize(search: Search): usize {
  return ERRORS + <usize>search.states * VECTOR;
}

@inline export function limitOf(search: Search, index: i32): Limit {
  return changetype<Limit>(search.limits + <usize>index * offsetof<Limit>());
}

/** The mode before the first, or 0 if no transition matters. */
@inline export function modeBefore(search: Search, features: usize): i32 {
  return search.features > search.terms ? previousModeOf(search, features) : 0;
}

/** Writes a row of the course: the signals of `from`, turned if `turns`, and their targets. */
@inline function foresee(search: Search, from: usize, row: usize, turns: bool): void {
  const n = search.states, signals = search.terms - n;
  for (let i = n; i < search.terms; i++) put<f32>(row, i, at<f32>(from, i));
  if (turns) turn(changetype<Rotation>(search.rotation), row);
  for (let i = 0, goal = search.targets; i < n; i++, goal += <usize>(signals + 1) * 4) {
    let target = at<f32>(goal, signals);
    for (let j = signals - 1; j >= 0; j--) target += at<f32>(goal, j) * at<f32>(row, n + j);
    put<f32>(row, i, target);
  }
}

/** Writes the stage of a period that leads from one row of the course to another. */
@inline function setStage(search: Search, stage: usize, start: usize, end: usize): void {
  const n = search.states, terms = search.terms;
  for (let group = 0, slopes = search.slopes; group < quads(search.modes); group++) {
    for (let i = 0; i < n; i++, slopes += <usize>terms * VECTOR, stage += VECTOR) {
      let drift = f32x4.splat(at<f32>(start, i) - at<f32>(end, i));
      for (let j = n; j < terms; j++) drift = madd(drift, vectorAt(slopes, j), splatAt(start, j));
      for (let j = 0; j < n; j++) drift = madd(drift, vectorAt(slopes, j), splatAt(start, j));
      v128.store(stage, drift);
    }
  }
  for (let i = 0; i < search.limitCount; i++) put<f32>(stage, i, dot(limitOf(search, i).terms, end, n));
}

/** Sets the slopes for the speed that the rotation is aimed at, and their copies in the steps. */
function followSpeed(search: Search): void {
  const n = search.states, row = <usize>search.terms * VECTOR, groups = quads(search.modes);
  schedule(changetype<Schedule>(search.schedule), changetype<Rotation>(search.rotation), search.slopes, 0, <usize>(groups * n) * row);
  for (let group = 0, slopes = search.slopes; group < groups; group++) {
    for (let i = 0, step = search.steps + <usize>group * search.stepBytes; i < n; i++, slopes += row, step += <usize>(n + 1) * VECTOR) {
      for (let j = 0; j < n; j++) setVector(step, 1 + j, vectorAt(slopes, j));
    }
  }
}

/** Sets the course and the stages for these features, and writes the root node. */
export function plantRoot(search: Search, features: usize): void {
  const root = search.root.families;
  const course = search.course, width = <usize>search.terms * 4;
  foresee(search, features, course, false);
  if (search.rotation) {
    aim(changetype<Rotation>(search.rotation), features);
    lengthen(changetype<Rotation>(search.rotation), course);
    if (search.schedule) followSpeed(search);
    for (let k = 0, row = course; k < search.horizon; k++, row += width) {
      foresee(search, row, row + width, true);
      setStage(search, search.stages + <usize>k * search.stageStride, row, row + width);
    }
  } else setStage(search, search.stages, course, course);
  store<f32>(root, 0, COST);
  store<f32>(root, 0, EXCESS);
  store<usize>(root, <usize>modeBefore(search, features) * VECTOR, LAST_MODE);
  for (let i = 0; i < search.states; i++) {
    store<f32>(root + <usize>i * VECTOR, at<f32>(features, i) - at<f32>(course, i), ERRORS);
  }
}

/** Where the currents on the targets are, at the end of the period from `depth`. */
@inline export function currentsOnTarget(search: Search, depth: i32): usize {
  return search.stages + <usize>depth * search.stageStride + <usize>(quads(search.modes) * search.states) * VECTOR;
}

/** A cost that no sequence can stay within if it leaves a safe interval. It is negative if there is none. */
@inline export function safeCost(search: Search): f32 {
  let least = f32x4.splat(f32.MAX_VALUE);
  if (search.radius > 0) {
    // The targets are held, so the first row of the course has them.
    const d = at<f32>(search.course, 0), q = at<f32>(search.course, 1), margin: f32 = 0.99 * (search.radius - sqrt(d * d + q * q));
    return margin > 0 ? min(at<f32>(search.weights, 0), at<f32>(search.weights, 1)) * margin * margin : -1;
  }
  for (let depth = search.rotation ? search.horizon - 1 : 0; depth >= 0; depth--) {
    for (let i = 0; i < search.limitCount; i++) {
      const limit = limitOf(search, i), current = at<f32>(currentsOnTarget(search, depth), i);
      // The margin is cut by far more than rounding can add to a current.
      const margin: f32 = 0.99 * min(current - limit.lowest, limit.highest - current) - 1e-5 * abs(current);
      if (!(margin > 0 && limit.costPerSquare > 0)) return -1;
      least = f32x4.pmin(least, f32x4.splat(limit.costPerSquare * margin * margin));
    }
  }
  return f32x4.extract_lane(least, 0);
}

/** Σ weight·error² at the root. */
@inline export function rootCost(search: Search): f32 {
  let cost: f32 = 0;
  for (let i = 0; i < search.states; i++) {
    const error = load<f32>(search.root.families + <usize>i * VECTOR, ERRORS);
    cost += at<f32>(search.weights, i) * error * error;
  }
  return cost;
}
