// The policy's forward pass. Lanes hold four hidden units, a block, so that one decision fills the vectors.
// The order of every sum is fixed: a stored policy must keep its decisions.
import { Controller, previousModeOf } from "./controller";
import { VECTOR, at, laneSums, largestLane, madd, quads, relu, swapHalves, swapNeighbours } from "./lanes";

/** The blocks of a tile, whose sums stay in registers. */
export const TILE_BLOCKS: i32 = 4;
/** A small network has one hidden layer of this many blocks, which stay in registers. */
export const SMALL_BLOCKS: i32 = 2;

/** So many bytes after the logits lies the address of a u8 for each mode, its place among them, or 0 if they are in order. */
export const LOGIT_ORDER: usize = 256;

@unmanaged export class Network extends Controller {
  /** The number of hidden layers. */
  depth: i32;
  /** i32: the features without the previous mode, then each hidden layer's units, in whole tiles. */
  widths: usize;
  /** Vectors [layer][tile][input][block], and then for the output [four modes][block][mode]. */
  weights: usize;
  /** f32 [previous mode][layer][unit]. A one-hot input only changes biases. Forbidden modes and padding have −∞. */
  biases: usize;
  /** The bytes from one previous mode's biases to the next one's, or 0 if it does not read that mode. */
  biasStride: usize;
  /** Scratch for the hidden activations, one layer after the other. */
  activations: usize;
  /** The last decision's logits. */
  logits: usize;
}

@inline function biasesOf(network: Network, features: usize): usize {
  const stride = network.biasStride;
  return stride ? network.biases + stride * previousModeOf(network, features) : network.biases;
}

/** A block from six inputs. Three short chains of sums finish sooner than one long one. */
@inline function blockOfSix(bias: v128, w: usize, z0: v128, z1: v128, z2: v128, z3: v128, z4: v128, z5: v128): v128 {
  const p = madd(madd(bias, z0, v128.load(w)), z1, v128.load(w, 16));
  const q = madd(f32x4.mul(z2, v128.load(w, 32)), z3, v128.load(w, 48));
  const r = madd(f32x4.mul(z4, v128.load(w, 64)), z5, v128.load(w, 80));
  return relu(f32x4.add(p, f32x4.add(q, r)));
}

/** Writes a tile's results, and returns them if they are logits. */
@inline function finish(a: v128, b: v128, c: v128, d: v128, biases: usize, result: usize, isOutput: bool): v128 {
  if (isOutput) {
    a = f32x4.add(laneSums(a, b, c, d), v128.load(biases));
    v128.store(result, a);
  } else {
    v128.store(result, relu(a)); v128.store(result, relu(b), 16);
    v128.store(result, relu(c), 32); v128.store(result, relu(d), 48);
  }
  return a;
}

/**
 * One tile, or two side by side, with `size` bytes of weights each. A hidden tile is four blocks, and takes one input
 * a turn. An output tile is four modes, and takes one block a turn; it returns the greatest logit of each lane.
 */
@inline function tiles(w: usize, size: usize, source: usize, biases: usize, result: usize, isOutput: bool, isPair: bool): v128 {
  let a = f32x4.splat(0), b = a, c = a, d = a, e = a, f = a, g = a, h = a;
  if (!isOutput) { a = v128.load(biases); b = v128.load(biases, 16); c = v128.load(biases, 32); d = v128.load(biases, 48); }
  if (!isOutput && isPair) { e = v128.load(biases, 64); f = v128.load(biases, 80); g = v128.load(biases, 96); h = v128.load(biases, 112); }
  const end = w + size;
  let v = end;
  do {
    const x = isOutput ? v128.load(source) : v128.load32_splat(source);
    a = madd(a, x, v128.load(w)); b = madd(b, x, v128.load(w, 16)); c = madd(c, x, v128.load(w, 32)); d = madd(d, x, v128.load(w, 48));
    if (isPair) {
      // Never true. Without an exit here, V8 loads the weights of both tiles at once, and runs out of registers.
      if (!source) break;
      e = madd(e, x, v128.load(v)); f = madd(f, x, v128.load(v, 16)); g = madd(g, x, v128.load(v, 32)); h = madd(h, x, v128.load(v, 48));
    }
    v += 4 * VECTOR;
    source += isOutput ? VECTOR : 4;
  } while ((w += 4 * VECTOR) < end);
  a = finish(a, b, c, d, biases, result, isOutput);
  if (!isPair) return a;
  const step = isOutput ? VECTOR : 4 * VECTOR;
  return f32x4.pmax(a, finish(e, f, g, h, biases + step, result + step, isOutput));
}

/** A layer whose results go from `result` up to `end`. */
@inline function layerOf(w: usize, size: usize, source: usize, biases: usize, result: usize, end: usize, isOutput: bool): v128 {
  const step = isOutput ? VECTOR : 4 * VECTOR;
  let largest = f32x4.splat(-Infinity);
  for (; result + step < end; w += 2 * size, biases += 2 * step, result += 2 * step) {
    largest = f32x4.pmax(largest, tiles(w, size, source, biases, result, isOutput, true));
  }
  return result < end ? f32x4.pmax(largest, tiles(w, size, source, biases, result, isOutput, false)) : largest;
}

/** A bit for each lane that equals `largest`. */
@inline function lanesEqual(logits: v128, largest: v128): i32 {
  return i32x4.bitmask(f32x4.eq(logits, largest));
}

/** The first mode whose logit is the greatest lane of `largest`. It has no branch on a logit, which could not be predicted. */
@inline export function firstLargest(logits: usize, modes: i32, largest: v128): i32 {
  const most = largestLane(largest);
  if (modes <= 4) return ctz(lanesEqual(largest, most)) & 3;
  let found: u64 = 1 << <u64>(modes - 1);
  for (let mode = 0; mode < modes; mode += 4) found |= <u64>lanesEqual(v128.load(logits + <usize>mode * 4), most) << mode;
  return <i32>ctz(found);
}

/** Writes and returns four logits of a small network. */
@inline function smallOutput(low: v128, high: v128, w: usize, biases: usize, result: usize): v128 {
  const a = madd(f32x4.mul(low, v128.load(w)), high, v128.load(w, 64)), b = madd(f32x4.mul(low, v128.load(w, 16)), high, v128.load(w, 80));
  const c = madd(f32x4.mul(low, v128.load(w, 32)), high, v128.load(w, 96)), d = madd(f32x4.mul(low, v128.load(w, 48)), high, v128.load(w, 112));
  const logits = f32x4.add(laneSums(a, b, c, d), v128.load(biases));
  v128.store(result, logits);
  return logits;
}

/** Four logits from one block, whose weights are vectors [unit]. It sums as `laneSums` does, with no wait for shuffles between. */
@inline function outputOfBlock(h: v128, w: usize, biases: v128): v128 {
  const even = madd(f32x4.mul(v128.shuffle<f32>(h, h, 0, 0, 0, 0), v128.load(w)), v128.shuffle<f32>(h, h, 2, 2, 2, 2), v128.load(w, 32));
  const odd = madd(f32x4.mul(v128.shuffle<f32>(h, h, 1, 1, 1, 1), v128.load(w, 16)), v128.shuffle<f32>(h, h, 3, 3, 3, 3), v128.load(w, 48));
  return f32x4.add(f32x4.add(even, odd), biases);
}

/** The first of the largest of four logits. Each meets the other three at once, which is sooner than finding their maximum. */
@inline function firstOfFour(x: v128): i32 {
  const near = v128.or(f32x4.lt(x, swapNeighbours(x)), f32x4.lt(x, swapHalves(x)));
  // Some lane is never below another, even among NaN.
  return ctz(i32x4.bitmask(v128.andnot(v128.not(f32x4.lt(x, v128.shuffle<f32>(x, x, 3, 2, 1, 0))), near)));
}

/** Six features, which stay in registers, one hidden layer whose tiles are single blocks, and four modes. */
@inline export function decide6x4(network: Network, features: usize): i32 {
  let w = network.weights, biases = biasesOf(network, features), logits: v128;
  const first = network.activations, bytes = <usize>at<i32>(network.widths, 1) * 4;
  const z0 = v128.load32_splat(features, 0), z1 = v128.load32_splat(features, 4), z2 = v128.load32_splat(features, 8);
  const z3 = v128.load32_splat(features, 12), z4 = v128.load32_splat(features, 16), z5 = v128.load32_splat(features, 20);
  if (bytes == VECTOR) {
    logits = outputOfBlock(blockOfSix(v128.load(biases), w, z0, z1, z2, z3, z4, z5), w + 6 * VECTOR, v128.load(biases, 16));
    v128.store(network.logits, logits);
  } else if (bytes == <usize>SMALL_BLOCKS * VECTOR) {
    // Nothing reads these stores. They make V8 finish a block before it loads more weights than it has registers.
    const low = blockOfSix(v128.load(biases), w, z0, z1, z2, z3, z4, z5);
    v128.store(first, low);
    const high = blockOfSix(v128.load(biases, 16), w + 6 * VECTOR, z0, z1, z2, z3, z4, z5);
    v128.store(first, high);
    logits = smallOutput(low, high, w + 12 * VECTOR, biases + 2 * VECTOR, network.logits);
  } else {
    for (let unit = first; unit < first + bytes; unit += VECTOR, biases += VECTOR, w += 6 * VECTOR) {
      v128.store(unit, blockOfSix(v128.load(biases), w, z0, z1, z2, z3, z4, z5));
    }
    logits = tiles(w, bytes * 4, first, biases, network.logits, true, false);
  }
  return firstOfFour(logits);
}

export function decideSmall(network: Network, features: usize): i32 {
  let w = network.weights, biases = biasesOf(network, features);
  let low = v128.load(biases), high = v128.load(biases, 16);
  const end = features + <usize>load<i32>(network.widths) * 4;
  do {
    const x = v128.load32_splat(features);
    low = madd(low, x, v128.load(w));
    high = madd(high, x, v128.load(w, 16));
    w += 2 * VECTOR;
  } while ((features += 4) < end);
  low = relu(low);
  high = relu(high);
  let result = network.logits, largest = f32x4.splat(-Infinity);
  const last = result + <usize>network.modes * 4;
  biases += 2 * VECTOR;
  do {
    largest = f32x4.pmax(largest, smallOutput(low, high, w, biases, result));
    w += 8 * VECTOR;
    biases += VECTOR;
  } while ((result += VECTOR) < last);
  return firstLargest(network.logits, network.modes, largest);
}

export function decideTiled(network: Network, features: usize): i32 {
  let w = network.weights, biases = biasesOf(network, features);
  let input = features, unit = network.activations, layer = 0;
  do {
    const inputs = <usize>at<i32>(network.widths, layer), bytes = <usize>at<i32>(network.widths, layer + 1) * 4;
    layerOf(w, inputs * 4 * VECTOR, input, biases, unit, unit + bytes, false);
    w += inputs * bytes;
    biases += bytes;
    input = unit;
    unit += bytes;
  } while (++layer < network.depth);

  const logits = network.logits;
  return firstLargest(logits, network.modes, layerOf(w, (unit - input) * 4, input, biases, logits, logits + <usize>network.modes * 4, true));
}
