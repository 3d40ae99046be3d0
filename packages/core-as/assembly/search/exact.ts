// Branch and bound. No descendant of a node ranks before it, so a node that ranks behind a complete sequence can go
// without changing what exhaustive search would pick.
import { VECTOR, put, quads } from "../lanes";
import { Decoder, sphereDecide } from "../sphere/decoder";
import { expand, rank } from "./expand";
import { BARRED, EXCESS, FIRST_MODE, Level, meritOf } from "../prediction/level";
import { Exact, familySize, plantRoot } from "../prediction/search";
import { Star } from "./star";
import { starBeam } from "./star-beam";
import { starExact } from "./star-exact";
import { quickSweep } from "./sweep";

@inline function bestChild(level: usize, families: i32, size: usize): usize {
  let best = level, bestMerit = u64.MAX_VALUE;
  for (let family = level; families > 0; families--, family += size) {
    for (let node = family; node < family + VECTOR; node += 4) {
      const merit = meritOf(node), isBetter = merit < bestMerit;
      best = select<usize>(node, best, isBetter);
      bestMerit = select<u64>(merit, bestMerit, isBetter);
    }
  }
  return best;
}

/** Writes the children of a node to `families`. */
@inline function branch(exact: Exact, node: usize, depth: i32, families: usize): void {
  const from = exact.evenProbe, to = exact.children;
  put<usize>(from.list, 0, node);
  from.count = 1;
  to.families = families;
  expand(exact, from, to, depth);
  rank(exact, from, to, depth);
}

/** Depth first, cheapest child first. */
function depthFirst(exact: Exact): i32 {
  const families = quads(exact.modes), size = familySize(exact), stride = <usize>families * size;
  branch(exact, exact.root.families, 0, exact.path);
  let bestMerit = (<u64>BARRED << 32) - 1, bestMode = -1;
  for (let level = exact.path, depth = 1; depth > 0; ) {
    const node = bestChild(level, families, size), merit = meritOf(node), mode = load<i32>(node, FIRST_MODE);
    if (merit > bestMerit) {
      level -= stride;
      depth--;
      continue;
    }
    if (merit < bestMerit || mode < bestMode) {
      if (depth == exact.horizon) {
        bestMerit = merit;
        bestMode = mode;
      } else if (exact.work >= exact.budget && bestMode >= 0) {
        exact.unproven++;
        break;
      } else {
        level += stride;
        branch(exact, node, depth++, level);
      }
    }
    // It has been visited.
    store<u32>(node, BARRED, EXCESS);
  }
  return bestMode;
}

/** For any model. A sweep has fewer branches to mispredict, but may keep too many nodes. */
function anyExact(exact: Exact, features: usize): i32 {
  plantRoot(exact, features);
  const fits = exact.work + exact.horizon * (exact.width + 1) <= exact.budget;
  const mode = fits ? quickSweep(exact, exact.modes <= 4 ? 2 : 1, false) : -1;
  return mode >= 0 ? mode : depthFirst(exact);
}

export function exactDecide(exact: Exact, features: usize): i32 {
  exact.work = 0;
  let mode = -1;
  if (exact.decoder) mode = sphereDecide(changetype<Decoder>(exact.decoder), features);
  else if (exact.star && exact.horizon > 2) mode = starExact(exact, features);
  else if (exact.star) {
    // A beam of four drops nothing from so short a tree.
    mode = starBeam(changetype<Star>(exact.star), features, exact.horizon, 4);
    exact.work = 4 * exact.horizon - 3;
  }
  if (mode < 0) mode = anyExact(exact, features);
  exact.expansions += exact.work;
  return mode;
}
