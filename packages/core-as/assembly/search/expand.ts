// One step of the prediction, from the listed nodes of a level to all their children.
// A kernel is compiled for each common shape, so that a parent's errors stay in registers. All round alike.
import { VECTOR, at, madd, quads, splatAt, vectorAt } from "../lanes";
import { COST, ERRORS, EXCESS, FIRST_MODE, LAST_MODE, Level, RANK, UNSAFE } from "../prediction/level";
import { Search, currentsOnTarget, familySize, limitOf } from "../prediction/search";
import { block } from "./blocking";

/** The numbers of states that have a kernel for a hub. */
export const LEAST_HUB: i32 = 3;
export const LARGEST_HUB: i32 = 5;

/** sum + Σ slope·error over the first `n` states, from a state's row of a step. */
@inline function coupled(
  n: i32, row: usize, sum: v128, e0: v128, e1: v128, e2: v128, e3: v128, e4: v128, e5: v128, e6: v128,
): v128 {
  sum = madd(sum, v128.load(row, 16), e0);
  if (n > 1) sum = madd(sum, v128.load(row, 32), e1);
  if (n > 2) sum = madd(sum, v128.load(row, 48), e2);
  if (n > 3) sum = madd(sum, v128.load(row, 64), e3);
  if (n > 4) sum = madd(sum, v128.load(row, 80), e4);
  if (n > 5) sum = madd(sum, v128.load(row, 96), e5);
  if (n > 6) sum = madd(sum, v128.load(row, 112), e6);
  return sum;
}

@inline function weighed(cost: v128, row: usize, error: v128): v128 {
  return madd(cost, v128.load(row), f32x4.mul(error, error));
}

/** Up to five states are unrolled, and more take a loop. If `n` is 0, it takes any number. */
@inline function expandAs(n: i32, hasHub: bool, search: Search, from: Level, to: Level, depth: i32): void {
  const states = <usize>(n ? n : search.states);
  const spoke = hasHub ? 1 : n, spokeBytes = <usize>(spoke + 1) * VECTOR;
  const stage = search.stages + <usize>depth * search.stageStride, stageEnd = stage + <usize>quads(search.modes) * states * VECTOR;
  let parents = from.list, family = to.families;
  const end = parents + <usize>from.count * 4;
  do {
    const parent = load<usize>(parents), e0 = v128.load32_splat(parent, ERRORS);
    const e1 = n > 1 ? v128.load32_splat(parent, ERRORS + 16) : e0, e2 = n > 2 ? v128.load32_splat(parent, ERRORS + 32) : e0;
    const e3 = n > 3 ? v128.load32_splat(parent, ERRORS + 48) : e0, e4 = n > 4 ? v128.load32_splat(parent, ERRORS + 64) : e0;
    const e5 = n > 5 ? v128.load32_splat(parent, ERRORS + 80) : e0, e6 = n > 6 ? v128.load32_splat(parent, ERRORS + 96) : e0;
    let step = search.steps, drift = stage;
    do {
      const modes = step + (states + 1) * VECTOR + (states - 1) * (n ? spokeBytes : (states + 1) * VECTOR);
      let cost = f32x4.add(v128.load32_splat(parent, COST), v128.load(modes + load<usize>(parent, LAST_MODE), VECTOR));
      let row = step, error: v128;
      if (n && n <= 5) {
        error = coupled(n, row, f32x4.add(v128.load(drift), e0), e0, e1, e2, e3, e4, e5, e6);
        v128.store(family, error, ERRORS); cost = weighed(cost, row, error); row += (states + 1) * VECTOR;
        error = coupled(spoke, row, f32x4.add(v128.load(drift, 16), e1), e0, e1, e2, e3, e4, e5, e6);
        v128.store(family, error, ERRORS + 16); cost = weighed(cost, row, error); row += spokeBytes;
        if (n > 2) {
          error = coupled(spoke, row, f32x4.add(v128.load(drift, 32), e2), e0, e1, e2, e3, e4, e5, e6);
          v128.store(family, error, ERRORS + 32); cost = weighed(cost, row, error); row += spokeBytes;
        }
        if (n > 3) {
          error = coupled(spoke, row, f32x4.add(v128.load(drift, 48), e3), e0, e1, e2, e3, e4, e5, e6);
          v128.store(family, error, ERRORS + 48); cost = weighed(cost, row, error); row += spokeBytes;
        }
        if (n > 4) {
          error = coupled(spoke, row, f32x4.add(v128.load(drift, 64), e4), e0, e1, e2, e3, e4, e5, e6);
          v128.store(family, error, ERRORS + 64); cost = weighed(cost, row, error);
        }
      } else {
        for (let i: usize = 0; i < states * VECTOR; i += VECTOR, row += (states + 1) * VECTOR) {
          error = f32x4.add(v128.load(drift + i), v128.load32_splat(parent + i, ERRORS));
          error = coupled(n, row, error, e0, e1, e2, e3, e4, e5, e6);
          for (let j = VECTOR; !n && j < states * VECTOR; j += VECTOR) {
            error = madd(error, v128.load(row + j, VECTOR), v128.load32_splat(parent + j, ERRORS));
          }
          v128.store(family + i, error, ERRORS); cost = weighed(cost, row, error);
        }
      }
      v128.store(family, cost, COST);
      v128.store(family, v128.load32_splat(parent, FIRST_MODE), FIRST_MODE);
      v128.store(family, v128.load(modes), LAST_MODE);
      step += search.stepBytes;
      family += ERRORS + states * VECTOR;
    } while ((drift += states * VECTOR) < stageEnd);
  } while ((parents += 4) < end);
  to.end = family;
}

/** Writes the children's errors and costs. A forbidden transition costs +∞. The limits are left to `rank`. */
export function expand(search: Search, from: Level, to: Level, depth: i32): void {
  search.work += from.count;
  switch (search.hasHub ? search.states + 5 : search.states <= 7 ? search.states : 0) {
    case 2: expandAs(2, false, search, from, to, depth); break;
    case 3: expandAs(3, false, search, from, to, depth); break;
    case 4: expandAs(4, false, search, from, to, depth); break;
    case 5: expandAs(5, false, search, from, to, depth); break;
    case 7: expandAs(7, false, search, from, to, depth); break;
    case 8: expandAs(3, true, search, from, to, depth); break;
    case 9: expandAs(4, true, search, from, to, depth); break;
    case 10: expandAs(5, true, search, from, to, depth); break;
    default: expandAs(0, false, search, from, to, depth);
  }
  if (search.valves) block(search, from, to);
  for (let family = to.families; depth == 0 && family < to.end; family += familySize(search)) {
    v128.store(family, i32x4.shr_u(v128.load(family, LAST_MODE), 4), FIRST_MODE);
  }
}

/** The amps by which a current is outside an interval. */
@inline function outside(current: v128, lowest: v128, highest: v128): v128 {
  return f32x4.pmax(f32x4.splat(0), f32x4.pmax(f32x4.sub(lowest, current), f32x4.sub(current, highest)));
}

/** Adds the excesses and the ranks to what `expand` has written. */
export function rank(search: Search, from: Level, to: Level, depth: i32): void {
  const size = familySize(search), groups = <usize>quads(search.modes), limits = search.limitCount;
  const onTarget = currentsOnTarget(search, depth), first = limitOf(search, 0);
  // The usual limit is on the first state alone, and stays in registers.
  const isUsual = limits == 1 && first.end == 1;
  const offset = splatAt(onTarget, 0), term = isUsual ? splatAt(first.terms, 0) : offset;
  const lowest = f32x4.splat(first.lowest), highest = f32x4.splat(first.highest);
  // Both are ranked by their bits. The largest float keeps an overflow from ranking behind a barred node.
  const largest = f32x4.splat(f32.MAX_VALUE), unsafe = i32x4.splat(UNSAFE);
  let family = to.families;
  for (let p = 0; p < from.count; p++) {
    const parent = at<usize>(from.list, p), before = v128.load32_splat(parent, EXCESS);
    let barred = search.barred + load<usize>(parent, LAST_MODE) * groups;
    const end = barred + groups * VECTOR;
    do {
      let excess = before;
      if (isUsual) excess = f32x4.add(excess, outside(madd(offset, term, v128.load(family, ERRORS)), lowest, highest));
      else if (search.radius > 0) {
        const d = f32x4.add(splatAt(search.course, 0), v128.load(family, ERRORS)), q = f32x4.add(splatAt(search.course, 1), v128.load(family, ERRORS + 16));
        const beyond = f32x4.sub(madd(f32x4.mul(d, d), q, q), f32x4.splat(search.radius * search.radius));
        excess = madd(excess, f32x4.pmax(f32x4.splat(0), beyond), f32x4.splat(0.5 / search.radius));
      } else {
        for (let i = 0; i < limits; i++) {
          const limit = limitOf(search, i);
          let current = splatAt(onTarget, i);
          for (let j = 0; j < limit.end; j++) current = madd(current, splatAt(limit.terms, j), vectorAt(family + ERRORS, j));
          excess = f32x4.add(excess, outside(current, f32x4.splat(limit.lowest), f32x4.splat(limit.highest)));
        }
      }
      excess = i32x4.max_u(i32x4.min_u(excess, largest), v128.load(barred));
      const cost = i32x4.min_u(v128.load(family, COST), largest);
      v128.store(family, cost, COST);
      v128.store(family, excess, EXCESS);
      const ranks = i32x4.max_u(cost, v128.andnot(v128.or(excess, unsafe), i32x4.eq(excess, i32x4.splat(0))));
      v128.store(family, ranks, RANK);
      family += size;
      barred += VECTOR;
    } while (barred < end);
  }
}
