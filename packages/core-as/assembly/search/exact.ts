// Branch and bound. A step can only add to a sequence's excess and cost, in float32 as in the reals.
// So no descendant of a node ranks before it, and a node that ranks behind a complete sequence can go
// without changing what exhaustive search would pick.
import { VECTOR, quads } from "../lanes";
import { Decoder, sphereDecide } from "../sphere/decoder";
import { BARRED, COST, EXCESS, FIRST_MODE, Search, expand, familySize, plantRoot } from "./model";
import { Star } from "./star";
import { starBeam } from "./star-beam";
import { starExact } from "./star-exact";

@unmanaged export class Exact extends Search {
  /** A decision stops at this many expansions, once it has a complete sequence. */
  budget: i32;
  /** The expansions of the last decision. */
  work: i32;
  /** Totals over all decisions: the expansions, and the decisions that the budget cut short. */
  expansions: f64;
  unproven: f64;
  /** Scratch: the root, then for each depth the children of the node that is being explored. */
  path: usize;
  /** A sphere Decoder, or 0 if the modes change more than the input. */
  decoder: usize;
}

@inline function rankOf(node: usize): u64 {
  return (<u64>load<u32>(node, EXCESS) << 32) | load<u32>(node, COST);
}

@inline function bestChild(level: usize, families: i32, size: usize): usize {
  let best = level, bestRank = u64.MAX_VALUE;
  for (let family = level; families > 0; families--, family += size) {
    for (let node = family; node < family + VECTOR; node += 4) {
      const rank = rankOf(node), isBetter = rank < bestRank;
      best = select<usize>(node, best, isBetter);
      bestRank = select<u64>(rank, bestRank, isBetter);
    }
  }
  return best;
}

/** Depth first, cheapest child first, for any number of states and modes. */
function anyExact(exact: Exact, features: usize): i32 {
  const families = quads(exact.modes), size = familySize(exact), stride = <usize>families * size;
  const root = exact.path;
  plantRoot(exact, features, root);
  expand(exact, root, 0, root + stride);
  exact.work++;
  let bestRank = (<u64>BARRED << 32) - 1, bestMode = -1;
  for (let level = root + stride, depth = 1; depth > 0; ) {
    const node = bestChild(level, families, size), rank = rankOf(node), mode = load<i32>(node, FIRST_MODE);
    if (rank > bestRank) {
      level -= stride;
      depth--;
      continue;
    }
    if (rank < bestRank || mode < bestMode) {
      if (depth == exact.horizon) {
        bestRank = rank;
        bestMode = mode;
      } else if (exact.work >= exact.budget && bestMode >= 0) {
        exact.unproven++;
        break;
      } else {
        level += stride;
        expand(exact, node, depth++, level);
        exact.work++;
      }
    }
    // It has been visited.
    store<u32>(node, BARRED, EXCESS);
  }
  return bestMode;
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
