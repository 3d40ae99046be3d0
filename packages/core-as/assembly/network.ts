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
  /** The last decision's logits. Lanes past the last mode hold −∞. */
  logits: usize;
}

@inline export function networkDecide(network: Network, features: usize): i32 {
  if (network.features == 6 && network.modes == 4 && network.depth == 1) return decide6x4(network, features);
  return decideAnyShape(network, features);
}

/** The first lane that equals `largest`, or 4 if none does. */
@inline function firstEqual(logits: v128, largest: v128): i32 {
  return ctz(i32x4.bitmask(f32x4.eq(logits, largest)) | 16);
}

/** Six features, one hidden layer and four modes: both layers in one pass, all in registers. */
@inline function decide6x4(network: Network, features: usize): i32 {
  const z0 = v128.load32_splat(features, 0), z1 = v128.load32_splat(features, 4);
  const z2 = v128.load32_splat(features, 8), z3 = v128.load32_splat(features, 12);
  const z4 = v128.load32_splat(features, 16), z5 = v128.load32_splat(features, 20);
  let w = network.hidden, v = network.output;
  const end = w + <usize>load<i32>(network.blocks) * 7 * VECTOR;
  let a = f32x4.splat(0), b = a, c = a, d = a;
  do {
    let h = madd(v128.load(w), z0, v128.load(w, 16));
    h = madd(h, z1, v128.load(w, 32));
    h = madd(h, z2, v128.load(w, 48));
    h = madd(h, z3, v128.load(w, 64));
    h = madd(h, z4, v128.load(w, 80));
    h = relu(madd(h, z5, v128.load(w, 96)));
    a = madd(a, h, v128.load(v, 16));
    b = madd(b, h, v128.load(v, 32));
    c = madd(c, h, v128.load(v, 48));
    d = madd(d, h, v128.load(v, 64));
    w += 7 * VECTOR;
    v += 4 * VECTOR;
  } while (w < end);
  const logits = f32x4.add(laneSums(a, b, c, d), v128.load(network.output));
  v128.store(network.logits, logits);
  return firstEqual(logits, largestLane(logits)) & 3;
}

function decideAnyShape(network: Network, features: usize): i32 {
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
  for (let group = 0; group < groups; group++, v += VECTOR) {
    const bias = v128.load(v);
    let a = f32x4.splat(0), b = a, c = a, d = a;
    for (let unit = input; unit < units; unit += VECTOR, v += 4 * VECTOR) {
      const h = v128.load(unit);
      a = madd(a, h, v128.load(v, 16));
      b = madd(b, h, v128.load(v, 32));
      c = madd(c, h, v128.load(v, 48));
      d = madd(d, h, v128.load(v, 64));
    }
    const logits = f32x4.add(laneSums(a, b, c, d), bias);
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
