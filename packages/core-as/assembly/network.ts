// The policy's forward pass. Lanes hold four hidden units, so that one decision fills the vectors.
import { Controller } from "./controller";
import { VECTOR, laneSums, largestLane, madd, quads, relu, setVector, splatAt, vectorAt } from "./lanes";

@unmanaged export class Network extends Controller {
  /** The number of hidden layers. */
  depth: i32;
  /** i32 a hidden layer: its width in blocks of four units. */
  blocks: usize;
  /** For each layer and block: a vector of biases, then a vector of weights for each input. */
  hidden: usize;
  /** For each four modes: a vector of biases, then for each block a vector of weights a mode. */
  output: usize;
  /** Scratch for the hidden activations, one layer after the other. */
  activations: usize;
  /** The last decision's logits. Forbidden modes and lanes past the last mode hold −∞. */
  logits: usize;
}

/** The first lane that equals `largest`, or 4 if none does. */
@inline function firstEqual(logits: v128, largest: v128): i32 {
  return ctz(i32x4.bitmask(f32x4.eq(logits, largest)) | 16);
}

/** The logits of four modes, from the activations between `first` and `end`. */
@inline function outputOf(weights: usize, first: usize, end: usize): v128 {
  let h = v128.load(first);
  let a = f32x4.mul(h, v128.load(weights, 16)), b = f32x4.mul(h, v128.load(weights, 32));
  let c = f32x4.mul(h, v128.load(weights, 48)), d = f32x4.mul(h, v128.load(weights, 64));
  for (let unit = first + VECTOR, v = weights + 4 * VECTOR; unit < end; unit += VECTOR, v += 4 * VECTOR) {
    h = v128.load(unit);
    a = madd(a, h, v128.load(v, 16));
    b = madd(b, h, v128.load(v, 32));
    c = madd(c, h, v128.load(v, 48));
    d = madd(d, h, v128.load(v, 64));
  }
  return f32x4.add(laneSums(a, b, c, d), v128.load(weights));
}

/**
 * Six features, which stay in registers, one hidden layer and four modes. The layers have a loop each:
 * in one loop, V8 runs out of registers and takes half as long again.
 */
@inline export function decide6x4(network: Network, features: usize): i32 {
  const z0 = v128.load32_splat(features, 0), z1 = v128.load32_splat(features, 4);
  const z2 = v128.load32_splat(features, 8), z3 = v128.load32_splat(features, 12);
  const z4 = v128.load32_splat(features, 16), z5 = v128.load32_splat(features, 20);
  const first = network.activations, end = first + <usize>load<i32>(network.blocks) * VECTOR;
  let w = network.hidden, unit = first;
  do {
    // Three short chains of sums finish sooner than one long one.
    const p = madd(madd(v128.load(w), z0, v128.load(w, 16)), z1, v128.load(w, 32));
    const q = madd(f32x4.mul(z2, v128.load(w, 48)), z3, v128.load(w, 64));
    const r = madd(f32x4.mul(z4, v128.load(w, 80)), z5, v128.load(w, 96));
    v128.store(unit, relu(f32x4.add(p, f32x4.add(q, r))));
    w += 7 * VECTOR;
    unit += VECTOR;
  } while (unit < end);
  const logits = outputOf(network.output, first, end);
  v128.store(network.logits, logits);
  return firstEqual(logits, largestLane(logits)) & 3;
}

export function decideAnyShape(network: Network, features: usize): i32 {
  let input = features, inputs = network.features;
  let w = network.hidden, units = network.activations;
  for (let layer = 0; layer < network.depth; layer++) {
    const blocks = load<i32>(network.blocks + <usize>layer * 4);
    for (let block = 0; block < blocks; block++) {
      let h = v128.load(w);
      for (let i = 0; i < inputs; i++) h = madd(h, splatAt(input, i), vectorAt(w, i + 1));
      setVector(units, block, relu(h));
      w += <usize>(inputs + 1) * VECTOR;
    }
    input = units;
    inputs = 4 * blocks;
    units += <usize>blocks * VECTOR;
  }

  const groups = quads(network.modes);
  let v = network.output, largest = f32x4.splat(-Infinity);
  for (let group = 0; group < groups; group++, v += VECTOR + 4 * (units - input)) {
    const logits = outputOf(v, input, units);
    setVector(network.logits, group, logits);
    largest = f32x4.pmax(largest, logits);
  }
  largest = largestLane(largest);
  for (let group = 0; group < groups; group++) {
    const lane = firstEqual(vectorAt(network.logits, group), largest);
    if (lane < 4) return 4 * group + lane;
  }
  return 0;
}
