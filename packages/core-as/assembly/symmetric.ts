// A network that has learnt one sector of a symmetric converter, with a bank of weights for each previous mode.
// It finds the sector, turns the features into the first one, and turns its choice back.
import { Controller, previousModeOf } from "./controller";
import { VECTOR, at, madd, relu, swapHalves, swapNeighbours } from "./lanes";
import { LOGIT_ORDER, firstLargest } from "./network";

/** The hidden units that are summed side by side: two vectors. */
export const GROUP_UNITS: i32 = 8;

// A sector's record, at these bytes. The signs of three sums of the features give its number.
/** u8 [mode]: what that mode is in the first sector, and the way back. */
export const SECTOR_INTO: usize = 0;
export const SECTOR_BACK: usize = 64;
/** usize [previous mode]: its bank. */
export const SECTOR_BANKS: usize = 128;
/** For every four features, two vectors: a factor on each, and on its neighbour. */
export const SECTOR_TURN: usize = 384;
export const SECTOR_BYTES: usize = 1024;

@unmanaged export class Symmetric extends Controller {
  /** A vector for each feature from `firstSignal` up to `endSignal`, in bytes: its part in each of the three sums. */
  boundaries: usize;
  firstSignal: usize;
  endSignal: usize;
  sectors: usize;
  /** A vector for every four features, and its length in bytes: ones in the lanes of those that the network reads. */
  masks: usize;
  featureBytes: usize;
  groups: i32;
  /** Scratch for the hidden units. */
  activations: usize;
  /** The last decision's logits, in the first sector's order. */
  logits: usize;
}

// A bank is, for each group, two vectors of biases and two for each feature. Then, for every four modes, a vector of
// biases and one for each unit.

/** Σ x[lane]·w[lane·stride], as a tree: the decision waits for the longest chain of sums. */
@inline function weighted(x: v128, w: usize, stride: usize): v128 {
  const first = madd(f32x4.mul(v128.shuffle<f32>(x, x, 0, 0, 0, 0), v128.load(w)), v128.shuffle<f32>(x, x, 1, 1, 1, 1), v128.load(w + stride));
  const second = madd(f32x4.mul(v128.shuffle<f32>(x, x, 2, 2, 2, 2), v128.load(w + 2 * stride)), v128.shuffle<f32>(x, x, 3, 3, 3, 3), v128.load(w + 3 * stride));
  return f32x4.add(first, second);
}

@inline function ofGroup(low: v128, high: v128, w: usize, sum: v128): v128 {
  return f32x4.add(f32x4.add(sum, weighted(low, w, VECTOR)), weighted(high, w + 4 * VECTOR, VECTOR));
}

@inline function sectorOf(self: Symmetric, features: usize): usize {
  let w = self.boundaries, signal = features + self.firstSignal;
  const end = features + self.endSignal;
  let sums = madd(f32x4.mul(v128.load32_splat(signal), v128.load(w)), v128.load32_splat(signal, 4), v128.load(w, 16));
  while ((signal += 8) < end) {
    w += 2 * VECTOR;
    sums = f32x4.add(sums, madd(f32x4.mul(v128.load32_splat(signal), v128.load(w)), v128.load32_splat(signal, 4), v128.load(w, 16)));
  }
  return self.sectors + <usize>i32x4.bitmask(f32x4.lt(sums, f32x4.splat(0))) * SECTOR_BYTES;
}

/** Four features in the first sector, `i` bytes into the row. */
@inline function turned(self: Symmetric, sector: usize, features: usize, i: usize): v128 {
  const z = v128.and(v128.load(features + i), v128.load(self.masks + i)), turn = sector + SECTOR_TURN + 2 * i;
  return madd(f32x4.mul(z, v128.load(turn)), swapNeighbours(z), v128.load(turn, 16));
}

/** Eight units, eight modes and three vectors of features, as an LCL filter has: the same sums, all in registers. */
@inline export function decideSmallSymmetric(self: Symmetric, features: usize): i32 {
  const sector = sectorOf(self, features), w = at<usize>(sector + SECTOR_BANKS, previousModeOf(self, features));
  const scratch = self.activations, x = turned(self, sector, features, 0);
  let low = f32x4.add(v128.load(w), weighted(x, w + 2 * VECTOR, 2 * VECTOR)), high = f32x4.add(v128.load(w, 16), weighted(x, w + 3 * VECTOR, 2 * VECTOR));
  // Nothing reads these stores. They make V8 finish a part before it loads more weights than it has registers.
  v128.store(scratch, low);
  v128.store(scratch, high);
  const y = turned(self, sector, features, VECTOR);
  low = f32x4.add(low, weighted(y, w + 10 * VECTOR, 2 * VECTOR));
  high = f32x4.add(high, weighted(y, w + 11 * VECTOR, 2 * VECTOR));
  v128.store(scratch, low);
  v128.store(scratch, high);
  const z = turned(self, sector, features, 2 * VECTOR);
  low = relu(f32x4.add(low, weighted(z, w + 18 * VECTOR, 2 * VECTOR)));
  high = relu(f32x4.add(high, weighted(z, w + 19 * VECTOR, 2 * VECTOR)));
  v128.store(scratch, low);
  v128.store(scratch, high);
  const a = ofGroup(low, high, w + 27 * VECTOR, v128.load(w, 416));
  v128.store(self.logits, a);
  const b = ofGroup(low, high, w + 36 * VECTOR, v128.load(w, 560));
  v128.store(self.logits, b, 16);
  store<usize>(self.logits + LOGIT_ORDER, sector + SECTOR_INTO);
  // The winners' flags are put into the modes' own order, which is sooner than looking the winner up.
  const both = f32x4.pmax(a, b), near = f32x4.pmax(both, swapNeighbours(both));
  const most = f32x4.pmax(near, f32x4.pmax(swapHalves(both), v128.shuffle<f32>(both, both, 3, 2, 1, 0)));
  const flags = i16x8.narrow_i32x4_s(f32x4.eq(a, most), f32x4.eq(b, most));
  const order = v128.load(sector + SECTOR_INTO);
  return ctz(i8x16.bitmask(v128.swizzle(flags, i8x16.add(order, order))) | 0x80);
}

export function decideSymmetric(self: Symmetric, features: usize): i32 {
  const sector = sectorOf(self, features), logits = self.logits, first = self.activations;
  const end = first + <usize>self.groups * 2 * VECTOR, bytes = self.featureBytes;
  let w = at<usize>(sector + SECTOR_BANKS, previousModeOf(self, features)), unit = first;
  store<usize>(logits + LOGIT_ORDER, sector + SECTOR_INTO);
  do {
    let low = v128.load(w), high = v128.load(w, 16);
    w += 2 * VECTOR;
    let i: usize = 0;
    do {
      const x = turned(self, sector, features, i);
      low = f32x4.add(low, weighted(x, w, 2 * VECTOR));
      high = f32x4.add(high, weighted(x, w + VECTOR, 2 * VECTOR));
      w += 8 * VECTOR;
    } while ((i += VECTOR) < bytes);
    v128.store(unit, relu(low));
    v128.store(unit, relu(high), 16);
  } while ((unit += 2 * VECTOR) < end);

  let largest = f32x4.splat(-Infinity);
  for (let result = logits; result < logits + <usize>self.modes * 4; result += VECTOR) {
    let sum = v128.load(w);
    w += VECTOR;
    for (unit = first; unit < end; unit += 2 * VECTOR, w += 8 * VECTOR) sum = ofGroup(v128.load(unit), v128.load(unit, 16), w, sum);
    v128.store(result, sum);
    largest = f32x4.pmax(largest, sum);
  }
  return at<u8>(sector + SECTOR_BACK, firstLargest(logits, self.modes, largest));
}
