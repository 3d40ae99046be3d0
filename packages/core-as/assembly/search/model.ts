// The expert's prediction model, in errors from the targets, which float32 holds far more finely than
// it holds the states. Lanes hold the children of one parent, a mode each.
import { Controller, previousModeOf } from "../controller";
import { VECTOR, at, dot, madd, put, quads, setVector, splatAt, vectorAt } from "../lanes";
import { Rotation, aim, turn } from "./rotation";

/** A current that must stay within an interval, in A. */
@unmanaged export class Limit {
  lowest: f32;
  highest: f32;
  /** An f32 a state: its part in the current. */
  terms: usize;
  /** The states from this one on have no part. */
  end: i32;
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
  limits: usize;
  limitCount: i32;
  /** Vectors [four modes][state][term]: the change of a state over a period. */
  slopes: usize;
  /** Vectors [previous mode][four modes]: 0, or +∞ for a forbidden transition and in lanes past the last mode. */
  barred: usize;
  /** Vectors [previous mode][four modes]: the cost of that transition. */
  switchingCosts: usize;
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
}

// A family is a row of vectors that holds four sibling nodes: these fields, then an error a state.
// A node's address is that of its lane in the first vector.
export const COST: usize = 0;
/** How far the sequence has left the safe intervals, summed over its steps, in A. */
export const EXCESS: usize = 16;
export const FIRST_MODE: usize = 32;
export const LAST_MODE: usize = 48;
export const ERRORS: usize = 64;

/** The excess of a node that is not to be taken: the bits of +∞. */
export const BARRED: u32 = 0x7f800000;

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

/** Sets the course and the stages for these features, and writes the root node. */
export function plantRoot(search: Search, features: usize, root: usize): void {
  const course = search.course, width = <usize>search.terms * 4;
  foresee(search, features, course, false);
  if (search.rotation) {
    aim(changetype<Rotation>(search.rotation), features);
    for (let k = 0, row = course; k < search.horizon; k++, row += width) {
      foresee(search, row, row + width, true);
      setStage(search, search.stages + <usize>k * search.stageStride, row, row + width);
    }
  } else setStage(search, search.stages, course, course);
  store<f32>(root, 0, COST);
  store<f32>(root, 0, EXCESS);
  store<i32>(root, -1, FIRST_MODE);
  store<i32>(root, modeBefore(search, features), LAST_MODE);
  for (let i = 0; i < search.states; i++) {
    store<f32>(root + <usize>i * VECTOR, at<f32>(features, i) - at<f32>(course, i), ERRORS);
  }
}

/** Writes the children of a `parent` at `depth`, a family for each four modes, and returns the address after them. */
@inline export function expand(search: Search, parent: usize, depth: i32, family: usize): usize {
  const n = search.states, groups = quads(search.modes);
  const firstMode = load<i32>(parent, FIRST_MODE), transitions = load<i32>(parent, LAST_MODE) * groups;
  let slopes = search.slopes, drift = search.stages + <usize>depth * search.stageStride;
  const onTarget = drift + <usize>(groups * n) * VECTOR, weights = search.weights, stride = <usize>search.terms * VECTOR;
  for (let group = 0; group < groups; group++, family += familySize(search)) {
    let cost = f32x4.add(v128.load32_splat(parent, COST), vectorAt(search.switchingCosts, transitions + group));
    for (let i = 0; i < n; i++, slopes += stride, drift += VECTOR) {
      let error = f32x4.add(v128.load(drift), v128.load32_splat(parent + <usize>i * VECTOR, ERRORS));
      for (let j = 0; j < n; j++) {
        error = madd(error, vectorAt(slopes, j), v128.load32_splat(parent + <usize>j * VECTOR, ERRORS));
      }
      setVector(family + ERRORS, i, error);
      cost = madd(cost, splatAt(weights, i), f32x4.mul(error, error));
    }
    let excess = v128.load32_splat(parent, EXCESS);
    for (let i = 0; i < search.limitCount; i++) {
      const limit = limitOf(search, i);
      let current = splatAt(onTarget, i);
      for (let j = 0; j < limit.end; j++) current = madd(current, splatAt(limit.terms, j), vectorAt(family + ERRORS, j));
      const below = f32x4.sub(f32x4.splat(limit.lowest), current), above = f32x4.sub(current, f32x4.splat(limit.highest));
      excess = f32x4.add(excess, f32x4.pmax(f32x4.splat(0), f32x4.pmax(below, above)));
    }
    // Both are ranked by their bits. The minimum keeps an overflow from ranking behind a barred node.
    const ceiling = f32x4.splat(f32.MAX_VALUE);
    v128.store(family, i32x4.min_u(cost, ceiling), COST);
    v128.store(family, i32x4.max_u(i32x4.min_u(excess, ceiling), vectorAt(search.barred, transitions + group)), EXCESS);
    const ownModes = i32x4.add(i32x4(0, 1, 2, 3), i32x4.splat(4 * group));
    v128.store(family, ownModes, LAST_MODE);
    v128.store(family, firstMode < 0 ? ownModes : i32x4.splat(firstMode), FIRST_MODE);
  }
  return family;
}
