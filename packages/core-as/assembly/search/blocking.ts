// The diodes' part in a step of the search.
import { VECTOR, at, dot, madd, quads, splatAt, vectorAt } from "../lanes";
import { COST, ERRORS, LAST_MODE, Level } from "../prediction/level";
import { Search, familySize } from "../prediction/search";
import { Valve } from "../prediction/valve";

/** Ends the negative currents of one family, and tells whether it had any. */
@inline function stopFamily(search: Search, family: usize, group: i32): bool {
  const n = search.states, zero = f32x4.splat(0);
  let hasAny = false;
  for (let address = search.valves; address; address = changetype<Valve>(address).next) {
    const valve = changetype<Valve>(address);
    let current = f32x4.splat(dot(valve.terms, search.course, n));
    for (let i = 0; i < n; i++) current = madd(current, splatAt(valve.terms, i), vectorAt(family + ERRORS, i));
    const reverse = f32x4.mul(f32x4.pmin(zero, current), vectorAt(valve.carries, group));
    if (!v128.any_true(f32x4.lt(reverse, zero))) continue;
    hasAny = true;
    for (let i = 0, error = family + ERRORS; i < n; i++, error += VECTOR) v128.store(error, madd(v128.load(error), reverse, splatAt(valve.jumps, i)));
  }
  return hasAny;
}

/** Corrects the errors and the costs that `expand` has written. A cost is summed afresh, so that a step still only adds. */
export function block(search: Search, from: Level, to: Level): void {
  const groups = quads(search.modes), size = familySize(search);
  for (let p = 0, family = to.families; p < from.count; p++) {
    for (let group = 0; group < groups; group++, family += size) {
      if (!stopFamily(search, family, group)) continue;
      const parent = at<usize>(from.list, p), transition = load<usize>(parent, LAST_MODE) * <usize>groups + <usize>group * VECTOR;
      const entry = f32x4.add(v128.load(search.barred + transition), v128.load(search.switchingCosts + transition));
      let cost = f32x4.add(v128.load32_splat(parent, COST), entry);
      for (let i = 0; i < search.states; i++) {
        const error = vectorAt(family + ERRORS, i);
        cost = madd(cost, splatAt(search.weights, i), f32x4.mul(error, error));
      }
      v128.store(family, cost, COST);
    }
  }
}
