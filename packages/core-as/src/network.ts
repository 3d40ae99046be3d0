import { InputError, LIMITS, requireFinite, requireInteger, requireLength } from "./checks.js";
import { type Core, quads, VECTOR_BYTES } from "./core.js";
import { constants, layouts } from "./generated/layouts.js";

/** A dense layer. The weight from input i to unit u is `weights[i * biases.length + u]`. */
export interface Layer {
  weights: Float32Array;
  biases: Float32Array;
}

const MOST_INPUTS = 128;

/** Checks a network, and returns its number of inputs followed by the width of each layer. */
export function networkShape(layers: readonly Layer[]): number[] {
  requireInteger("the number of hidden layers", layers.length - 1, 1, LIMITS.hiddenLayers);
  const shape = [layers[0].weights.length / layers[0].biases.length];
  for (const [index, { weights, biases }] of layers.entries()) {
    const name = `layer ${index + 1}`;
    const most = index === layers.length - 1 ? LIMITS.modes : LIMITS.hiddenUnits;
    requireInteger(`the width of ${name}`, biases.length, 1, most);
    requireLength(`the weights of ${name}`, weights, shape[index] * biases.length);
    requireFinite(`the weights of ${name}`, weights);
    requireFinite(`the biases of ${name}`, biases);
    shape.push(biases.length);
  }
  requireInteger("the number of inputs", shape[0], 1, MOST_INPUTS);
  return shape;
}

/** Refuses a network whose sums could overflow float32 at some allowed input, and so give NaN. */
function requireNoOverflow(layers: readonly Layer[]): void {
  let bound: number = LIMITS.feature;
  for (const { weights, biases } of layers) {
    const sums = Float64Array.from(biases, Math.abs);
    for (let i = 0; i < weights.length; i++) sums[i % sums.length] += Math.abs(weights[i]) * bound;
    bound = Math.max(...sums);
    if (bound > 1e38) throw new InputError("the network's weights are so large that its sums could overflow");
  }
}

function packHidden({ weights, biases }: Layer, paddedInputs: number): Float32Array {
  const units = biases.length;
  const packed = new Float32Array(quads(units) * (paddedInputs + 1) * 4);
  for (let unit = 0; unit < units; unit++) {
    const block = (unit >> 2) * (paddedInputs + 1) * 4 + (unit & 3);
    packed[block] = biases[unit];
    for (let i = 0; i * units < weights.length; i++) packed[block + (i + 1) * 4] = weights[i * units + unit];
  }
  return packed;
}

function packOutput({ weights, biases }: Layer, allowed?: readonly boolean[]): Float32Array {
  const modes = biases.length;
  const units = weights.length / modes;
  const groupLength = 4 + quads(units) * 16;
  const packed = new Float32Array(quads(modes) * groupLength);
  for (let mode = 0; mode < 4 * quads(modes); mode++) {
    const group = (mode >> 2) * groupLength;
    packed[group + (mode & 3)] =
      mode < modes && (!allowed || allowed[mode]) ? biases[mode] : Number.NEGATIVE_INFINITY;
    for (let unit = 0; mode < modes && unit < units; unit++) {
      packed[group + 4 + (unit >> 2) * 16 + (mode & 3) * 4 + (unit & 3)] = weights[unit * modes + mode];
    }
  }
  return packed;
}

/** `logits` is where it leaves them. That of a mode which is not `allowed` is −∞. */
export function loadNetwork(
  core: Core,
  layers: readonly Layer[],
  logits: number,
  allowed?: readonly boolean[],
): number {
  const [features, ...widths] = networkShape(layers);
  requireNoOverflow(layers);
  const modes = widths[widths.length - 1];
  const blocks = widths.slice(0, -1).map(quads);
  const hidden = blocks.flatMap((_, i) => [...packHidden(layers[i], i === 0 ? features : 4 * blocks[i - 1])]);
  return core.create(layouts.Network, {
    kind: constants[features === 6 && modes === 4 && blocks.length === 1 ? "NETWORK_6X4" : "NETWORK"],
    features,
    modes,
    depth: blocks.length,
    blocks: core.copy(Int32Array.from(blocks)),
    hidden: core.copy(Float32Array.from(hidden)),
    output: core.copy(packOutput(layers[layers.length - 1], allowed)),
    activations: core.allocate(blocks.reduce((sum, count) => sum + count) * VECTOR_BYTES),
    logits,
  });
}
