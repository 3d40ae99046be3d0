// A sphere decoder: the exact search where the modes change only the input.
//
// Why it is exact. Let u hold the levels of all periods. By lattice.ts, a sequence costs a constant plus
// ‖V·u − y‖² plus its transitions' remainders, with V lower triangular. So the cost is a sum with a term a
// period, each at least 0 and each fixed by the modes up to its own period. The sum so far thus bounds every
// sequence from a node, and a node that costs more than a complete sequence can go. The bound is close
// because the constant already holds the least cost to come, were the levels free to take any value.
//
// In a transient, those free levels lie far outside the real ones, and the bound is loose. But for any point p,
//   ‖V·u − y‖² = ‖V·(u − p)‖² + μᵀu + a constant, where μ = 2·Vᵀ(V·p − y),
// and μᵀu is again a term a period, at least 0 once its least is taken off. With p near the best levels
// between the extremes, the bound is close again.
//
// The limits. The cheapest of all sequences is the answer if it has no excess. Otherwise least-excess.ts
// finds the least excess E, and the search runs again among the sequences that can stay at E. To these it may
// add M·excess, the same for all, written as Σ ν·(c − limit) + Σ (M·outside(c) − ν·(c − limit)) over the
// currents c. The first sum is linear in u, and joins μ. With M ≥ |ν|, each term of the second is at least 0.
import { VECTOR, at, inner, put, quads, setVector, vectorAt } from "../lanes";
import { Exact, modeBefore } from "../prediction/search";
import { excessOf, setLimits, take } from "./currents";
import { ExcessSearch, findLeastExcess, toleranceOf } from "./least-excess";
import { Lattice, prepare, shiftOf } from "./lattice";
import { COSTS, MODE, NODE_BYTES, Node, RESIDUALS, expand, nextKey, subtract } from "./node";
import { Relaxation, recentre, relax, relaxWithinLimits, slackAhead, slackAt } from "./relaxation";

@unmanaged export class Decoder {
  exact: Exact;
  lattice: Lattice;
  excessSearch: ExcessSearch;
  relaxation: Relaxation;
  /** An i32 a mode, in whole vectors: 0, 1, 2 … */
  modes: usize;

  // The rest is scratch.
  /** The mode before the first. */
  before: i32;
  /** The path that is being explored: a Node a depth. */
  root: Node;
  /** Vectors [period][four modes]: μᵀu. */
  tilts: usize;
  /** The best sequence so far, an i32 a mode. */
  best: usize;
}

/** Costs tie if they differ by less than this share of the numbers that they were made from. */
const ROUNDING: f32 = 1e-6;
/** The expansions after which a search starts again with a closer bound. Finding it takes about as long. */
const PATIENCE: i32 = 400;
const PATIENCE_WITHIN_LIMITS: i32 = 1500;
/** Below this vin, or beyond this ‖y‖², float32 could overflow. */
const LEAST_VIN: f32 = 1e-3;
const FARTHEST: f32 = 1e30;

@inline function nodeAt(root: Node, depth: i32): Node {
  return changetype<Node>(changetype<usize>(root) + <usize>depth * NODE_BYTES);
}

/**
 * Depth first, cheapest child first. It writes `best`, and returns whether it finished within `patience`
 * expansions and the budget. `tilt` is the size of μᵀu. If `limited`, it keeps to the least excess.
 */
@inline function decode(self: Decoder, patience: i32, tilt: f32, tilted: bool, limited: bool): bool {
  const exact = self.exact, horizon = exact.horizon, budget = min(exact.budget, exact.work + patience);
  const lattice = self.lattice, root = self.root, row = <usize>quads(exact.modes) * VECTOR, centre = changetype<usize>(root) + RESIDUALS;
  const radius = sqrt(inner(centre, centre, 0, horizon));
  const mostExcess = self.excessSearch.excess + toleranceOf(self.excessSearch);
  // A lower first mode than the best's wins a tie, and so need only stay under `above`. Others must pass `below`.
  let least = f32.MAX_VALUE, above = least, below = least, bound = least, first = exact.modes;
  // No key after `lastKey` is worth a visit.
  let lastKey = reinterpret<u32>(above) | MODE, node = root;
  let key = expand(root, lattice, 0, self.before, 0, v128.load(centre), row, self.modes, tilted ? self.tilts : 0);
  exact.work++;
  while (true) {
    if (key > lastKey) {
      if (!node.fork) break;
      node = changetype<Node>(node.fork);
      key = node.next;
      continue;
    }
    const depth = node.depth, mode = <i32>key & MODE;
    let cost = load<f32>(changetype<usize>(node) + <usize>mode * 4, COSTS);
    node.mode = mode;
    node.next = key = nextKey(node, row, key);
    if (depth == 0) bound = mode < first ? above : below;
    if (!(cost < bound)) continue;
    if (limited) {
      if (!(take(self.excessSearch.currents, depth, mode) <= mostExcess)) continue;
      if (self.relaxation.steepest > 0) {
        cost += slackAt(self.relaxation, depth);
        if (!(cost + slackAhead(self.relaxation, depth) < bound)) continue;
      }
    }
    if (depth < horizon - 1) {
      if (exact.work >= budget && (tilted || first < exact.modes)) return false;
      exact.work++;
      const child = nodeAt(node, 1), later = horizon - 1 - depth;
      child.depth = depth + 1;
      child.fork = select(changetype<usize>(node), node.fork, key <= lastKey);
      const residual = subtract(node, shiftOf(lattice, later, mode), later);
      key = expand(child, lattice, depth + 1, mode, cost, residual, row, self.modes, tilted ? self.tilts : 0);
      node = child;
      continue;
    }
    for (let i = 0; i < horizon; i++) put<i32>(self.best, i, nodeAt(root, i).mode);
    first = root.mode;
    least = min(least, cost);
    const tolerance = ROUNDING * (least + sqrt(least) * radius + tilt);
    above = least + tolerance;
    bound = below = max<f32>(0, least - tolerance);
    lastKey = reinterpret<u32>(above) | MODE;
  }
  return first < exact.modes;
}

function decodeAroundCentre(self: Decoder): bool {
  for (let i = 0; i < self.exact.horizon; i++) setVector(changetype<usize>(self.root) + RESIDUALS, i, vectorAt(self.lattice.centre, i));
  return decode(self, PATIENCE, 0, false, false);
}

function decodeAroundPoint(self: Decoder, patience: i32, limited: bool): bool {
  return decode(self, patience, recentre(self.relaxation, changetype<usize>(self.root) + RESIDUALS, self.tilts), true, limited);
}

/** Writes the best sequence, and returns whether the budget sufficed to prove it. */
function findBest(self: Decoder): bool {
  const excessSearch = self.excessSearch, budget = self.exact.budget;
  const wasQuick = decodeAroundCentre(self);
  if (!wasQuick) relax(self.relaxation);
  const isCheapest = wasQuick || decodeAroundPoint(self, budget, false);
  setLimits(excessSearch.currents, self.lattice);
  excessSearch.excess = excessOf(excessSearch.currents, self.best);
  if (excessSearch.excess == 0) return isCheapest;

  if (!findLeastExcess(excessSearch, self.before)) return false;
  if (wasQuick) relax(self.relaxation);
  if (decodeAroundPoint(self, PATIENCE_WITHIN_LIMITS, true)) return true;
  relaxWithinLimits(self.relaxation, self.best);
  return decodeAroundPoint(self, budget, true);
}

/** The best sequence's first mode, or −1 if the general search must take over. */
export function sphereDecide(self: Decoder, features: usize): i32 {
  const lattice = self.lattice;
  if (at<f32>(features, lattice.input) < LEAST_VIN) return -1;
  self.before = modeBefore(self.exact, features);
  prepare(lattice, features, self.before);
  if (!(inner(lattice.centre, lattice.centre, 0, self.exact.horizon) < FARTHEST)) return -1;
  if (!findBest(self)) self.exact.unproven++;
  return at<i32>(self.best, 0);
}
