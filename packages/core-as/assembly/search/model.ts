// The expert's prediction model: forward Euler, in errors from the targets, which float32 holds
// far more finely than it holds the states. Lanes hold the children of one parent, a mode each.
import { Controller, previousModeOf } from "../controller";
import { VECTOR, at, madd, put, quads, setVector, splatAt, vectorAt } from "../lanes";

/** A state's target is constant + perVin·vin + perIref·iref. */
@unmanaged export class Goal {
  constant: f32;
  perVin: f32;
  perIref: f32;
  weight: f32;
}

@unmanaged export class Search extends Controller {
  states: i32;
  horizon: i32;
  /** The safe interval of state 0, in A. */
  lowest: f32;
  highest: f32;
  /** A Goal a state. */
  goals: usize;
  /** Vectors [four modes][state][states, vin, io]: the change of a state over a period. */
  slopes: usize;
  /** A vector for each four modes: 0, or +∞ in lanes past the last mode. */
  padding: usize;
  /** Vectors [previous mode][four modes]: the cost of that transition. */
  switchingCosts: usize;
  /** Scratch: the f32 targets of this decision. */
  targets: usize;
  /** Scratch: vectors [four modes][state], the change of a state when every error is zero. */
  drift: usize;
  /** The same model as a Star, or 0 if it is none. */
  star: usize;
}

// A family is a row of vectors that holds four sibling nodes: these fields, then an error a state.
// A node's address is that of its lane in the first vector.
export const COST: usize = 0;
/** How far the sequence has left the safe interval, summed over its steps, in A. */
export const EXCESS: usize = 16;
export const FIRST_MODE: usize = 32;
export const LAST_MODE: usize = 48;
export const ERRORS: usize = 64;

@inline export function familySize(search: Search): usize {
  return ERRORS + <usize>search.states * VECTOR;
}

@inline export function goalOf(search: Search, state: i32): Goal {
  return changetype<Goal>(search.goals + <usize>state * offsetof<Goal>());
}

/** Sets the targets and the drift for these features, and writes the root node. */
export function plantRoot(search: Search, features: usize, root: usize): void {
  const n = search.states;
  const iref = at<f32>(features, n), vin = at<f32>(features, n + 1);
  store<f32>(root, 0, COST);
  store<f32>(root, 0, EXCESS);
  store<i32>(root, -1, FIRST_MODE);
  store<i32>(root, search.features > n + 3 ? previousModeOf(search, features) : 0, LAST_MODE);
  for (let i = 0; i < n; i++) {
    const goal = goalOf(search, i);
    const target = goal.constant + goal.perVin * vin + goal.perIref * iref;
    put<f32>(search.targets, i, target);
    store<f32>(root + <usize>i * VECTOR, at<f32>(features, i) - target, ERRORS);
  }
  for (let row = 0, rows = quads(search.modes) * n; row < rows; row++) {
    const slopes = search.slopes + <usize>(row * (n + 2)) * VECTOR;
    let drift = f32x4.mul(vectorAt(slopes, n), f32x4.splat(vin));
    drift = madd(drift, vectorAt(slopes, n + 1), splatAt(features, n + 2));
    for (let j = 0; j < n; j++) drift = madd(drift, vectorAt(slopes, j), splatAt(search.targets, j));
    setVector(search.drift, row, drift);
  }
}

/** Writes the children of `parent`, a family for each four modes, and returns the address after them. */
@inline export function expand(search: Search, parent: usize, family: usize): usize {
  const n = search.states;
  const firstMode = load<i32>(parent, FIRST_MODE);
  let slopes = search.slopes, drift = search.drift;
  for (let group = 0; group < quads(search.modes); group++, family += familySize(search)) {
    const switching = vectorAt(search.switchingCosts, load<i32>(parent, LAST_MODE) * quads(search.modes) + group);
    let cost = f32x4.add(v128.load32_splat(parent, COST), switching);
    for (let i = 0; i < n; i++, slopes += <usize>(n + 2) * VECTOR, drift += VECTOR) {
      let error = f32x4.add(v128.load(drift), v128.load32_splat(parent + <usize>i * VECTOR, ERRORS));
      for (let j = 0; j < n; j++) {
        error = madd(error, vectorAt(slopes, j), v128.load32_splat(parent + <usize>j * VECTOR, ERRORS));
      }
      setVector(family + ERRORS, i, error);
      cost = madd(cost, f32x4.splat(goalOf(search, i).weight), f32x4.mul(error, error));
    }
    const current = f32x4.add(v128.load(family, ERRORS), splatAt(search.targets, 0));
    const below = f32x4.sub(f32x4.splat(search.lowest), current);
    const above = f32x4.sub(current, f32x4.splat(search.highest));
    const padding = vectorAt(search.padding, group);
    const excess = f32x4.add(v128.load32_splat(parent, EXCESS), f32x4.pmax(padding, f32x4.pmax(below, above)));
    // Both are ranked by their bits. The minimum keeps an overflow from ranking behind the padding.
    const ceiling = f32x4.splat(f32.MAX_VALUE);
    v128.store(family, i32x4.min_u(cost, ceiling), COST);
    v128.store(family, i32x4.max_u(i32x4.min_u(excess, ceiling), padding), EXCESS);
    const ownModes = i32x4.add(i32x4(0, 1, 2, 3), i32x4.splat(4 * group));
    v128.store(family, ownModes, LAST_MODE);
    v128.store(family, firstMode < 0 ? ownModes : i32x4.splat(firstMode), FIRST_MODE);
  }
  return family;
}
