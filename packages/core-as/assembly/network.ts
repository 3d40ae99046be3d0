// The policy's forward pass. Lanes hold four hidden units, a block, so that one decision fills the vectors.
// The order of every sum is fixed: a stored policy must keep its decisions.
import { Controller, previousModeOf } from "./controller";
import { VECTOR, at, laneSums, largestLane, madd, quads, relu } from "./lanes";

/** The blocks that are summed side by side. With more, V8 runs out of registers. */
export const TILE_BLOCKS: i32 = 4;
/** A small network has one hidden layer of this many blocks, which stay in registers. */
export const SMALL_BLOCKS: i32 = 2;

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
  /** Whether it has six features, one hidden layer and four modes. Its tiles are then single blocks. */
  is6x4: i32;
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

/**
 * Adds `source` times the weights from `w` up to `end` to four sums. For a hidden tile these start at the biases and
 * go to `result`; for four modes, `source` is read in blocks, and the logits go there and are returned.
 */
@inline function tile(w: usize, end: usize, source: usize, biases: usize, result: usize, isOutput: bool): v128 {
  let x = isOutput ? v128.load(source) : v128.load32_splat(source);
  let a = f32x4.mul(x, v128.load(w)), b = f32x4.mul(x, v128.load(w, 16)), c = f32x4.mul(x, v128.load(w, 32)), d = f32x4.mul(x, v128.load(w, 48));
  if (!isOutput) {
    a = f32x4.add(a, v128.load(biases)); b = f32x4.add(b, v128.load(biases, 16));
    c = f32x4.add(c, v128.load(biases, 32)); d = f32x4.add(d, v128.load(biases, 48));
  }
  for (w += 4 * VECTOR; w < end; w += 4 * VECTOR) {
    source += isOutput ? VECTOR : 4;
    x = isOutput ? v128.load(source) : v128.load32_splat(source);
    a = madd(a, x, v128.load(w)); b = madd(b, x, v128.load(w, 16));
    c = madd(c, x, v128.load(w, 32)); d = madd(d, x, v128.load(w, 48));
  }
  if (isOutput) {
    a = f32x4.add(laneSums(a, b, c, d), v128.load(biases));
    v128.store(result, a);
  } else {
    v128.store(result, relu(a)); v128.store(result, relu(b), 16);
    v128.store(result, relu(c), 32); v128.store(result, relu(d), 48);
  }
  return a;
}

/** A bit for each lane that equals `largest`. */
@inline function lanesEqual(logits: v128, largest: v128): i32 {
  return i32x4.bitmask(f32x4.eq(logits, largest));
}

/** The first mode whose logit is the greatest lane of `largest`. It has no branch on a logit, which could not be predicted. */
@inline function firstLargest(network: Network, largest: v128): i32 {
  const modes = network.modes, logits = network.logits, most = largestLane(largest);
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

@inline export function decideSmall6x4(network: Network, features: usize): i32 {
  const w = network.weights, biases = biasesOf(network, features);
  const z0 = v128.load32_splat(features, 0), z1 = v128.load32_splat(features, 4), z2 = v128.load32_splat(features, 8);
  const z3 = v128.load32_splat(features, 12), z4 = v128.load32_splat(features, 16), z5 = v128.load32_splat(features, 20);
  const low = blockOfSix(v128.load(biases), w, z0, z1, z2, z3, z4, z5);
  // Nothing reads these stores. They make V8 finish a block before it loads more weights than it has registers.
  v128.store(network.activations, low);
  const high = blockOfSix(v128.load(biases, 16), w + 6 * VECTOR, z0, z1, z2, z3, z4, z5);
  v128.store(network.activations, high);
  const logits = smallOutput(low, high, w + 12 * VECTOR, biases + 2 * VECTOR, network.logits);
  return ctz(lanesEqual(logits, largestLane(logits)) | 8);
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
  return firstLargest(network, largest);
}

export function decideTiled(network: Network, features: usize): i32 {
  let w = network.weights, biases = biasesOf(network, features);
  let input = features, unit = network.activations, layer = 0;
  do {
    const first = unit, end = unit + <usize>at<i32>(network.widths, layer + 1) * 4;
    if (network.is6x4) {
      const z0 = v128.load32_splat(features, 0), z1 = v128.load32_splat(features, 4), z2 = v128.load32_splat(features, 8);
      const z3 = v128.load32_splat(features, 12), z4 = v128.load32_splat(features, 16), z5 = v128.load32_splat(features, 20);
      do {
        v128.store(unit, blockOfSix(v128.load(biases), w, z0, z1, z2, z3, z4, z5));
        w += 6 * VECTOR;
        biases += VECTOR;
      } while ((unit += VECTOR) < end);
    } else {
      const size = <usize>at<i32>(network.widths, layer) * 4 * VECTOR;
      do {
        tile(w, w + size, input, biases, unit, false);
        w += size;
        biases += 4 * VECTOR;
      } while ((unit += 4 * VECTOR) < end);
    }
    input = first;
  } while (++layer < network.depth);

  let result = network.logits, largest = f32x4.splat(-Infinity);
  const size = (unit - input) * 4, last = result + <usize>network.modes * 4;
  do {
    largest = f32x4.pmax(largest, tile(w, w + size, input, biases, result, true));
    w += size;
    biases += VECTOR;
  } while ((result += VECTOR) < last);
  return firstLargest(network, largest);
}
