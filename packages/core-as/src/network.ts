import { InputError, LIMITS, requireFinite, requireInteger, requireLength } from "./checks.js";
import { type Core, quads } from "./core.js";
import * as constants from "./generated/constants.js";
import * as layouts from "./generated/layouts.js";

/** A dense layer. The weight from input i to unit u is `weights[i * biases.length + u]`. */
export interface Layer {
  weights: Float32Array;
  biases: Float32Array;
}

const MOST_INPUTS = 128;
const SMALL_UNITS = 4 * constants.SMALL_BLOCKS;
const TILE_UNITS = 4 * constants.TILE_BLOCKS;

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
export function requireNoOverflow(layers: readonly Layer[], inputs: number = LIMITS.feature): void {
  let bound = inputs;
  for (const { weights, biases } of layers) {
    let most = 0;
    for (let unit = 0; unit < biases.length; unit++) {
      let sum = Math.abs(biases[unit]);
      for (let at = unit; at < weights.length; at += biases.length) sum += Math.abs(weights[at]) * bound;
      most = Math.max(most, sum);
    }
    bound = most;
    if (bound > 1e38) throw new InputError("the network's weights are so large that its sums could overflow");
  }
}

/** The layers with the one-hot input for a previous mode folded into the first biases. */
export function givenPreviousMode([{ weights, biases }, ...rest]: readonly Layer[], mode: number): Layer[] {
  const oneHot = weights.length - rest[rest.length - 1].biases.length * biases.length;
  return [
    {
      weights: weights.subarray(0, oneHot),
      biases: biases.map((bias, unit) => bias + weights[oneHot + mode * biases.length + unit]),
    },
    ...rest,
  ];
}

/** A layer's weights, padded with zeros to `length`. `place` says where each goes. */
function pack(
  { weights, biases }: Layer,
  length: number,
  place: (input: number, unit: number) => number,
): number[] {
  const packed = Array<number>(length).fill(0);
  for (let i = 0; i < weights.length; i++)
    packed[place(Math.floor(i / biases.length), i % biases.length)] = weights[i];
  return packed;
}

/**
 * `widths` are the inputs of each layer, with their padding, and `tile` the units that are summed side by side. The
 * first `tiled` layers lie in such tiles, and any other in blocks of four inputs.
 */
function packWeights(
  layers: readonly Layer[],
  widths: readonly number[],
  tile: number,
  tiled: number,
): number[] {
  return layers.flatMap((layer, i) => {
    const inputs = widths[i];
    return pack(layer, inputs * widths[i + 1], (input, unit) =>
      i < tiled
        ? (unit - (unit % tile)) * inputs + input * tile + (unit % tile)
        : (unit & ~3) * inputs + (input & ~3) * 4 + (unit & 3) * 4 + (input & 3),
    );
  });
}

function packBiases(
  layers: readonly Layer[],
  widths: readonly number[],
  allowed?: readonly boolean[],
): number[] {
  return layers.flatMap(({ biases }, i) =>
    Array.from({ length: widths[i + 1] }, (_, unit) => {
      if (i < layers.length - 1) return biases[unit] ?? 0;
      return unit < biases.length && (!allowed || allowed[unit]) ? biases[unit] : Number.NEGATIVE_INFINITY;
    }),
  );
}

/** `logits` is where it leaves them. That of a mode which is not `allowed` after the previous one is −∞. */
export function loadNetwork(
  core: Core,
  layers: readonly Layer[],
  logits: number,
  previousMode: boolean,
  allowed?: readonly (readonly boolean[])[],
): number {
  const modes = layers[layers.length - 1].biases.length;
  const variants = previousMode
    ? Array.from({ length: modes }, (_, mode) => givenPreviousMode(layers, mode))
    : [layers];
  const [inputs, ...hidden] = networkShape(variants[0]).slice(0, -1);
  for (const variant of variants) {
    requireFinite("the biases of layer 1", variant[0].biases);
    requireNoOverflow(variant);
  }
  const is6x4 = inputs === 6 && modes === 4 && hidden.length === 1;
  const isSmall = hidden.length === 1 && hidden[0] <= SMALL_UNITS;
  const isOneBlock = is6x4 && hidden[0] <= 4;
  const tile = isSmall && !isOneBlock ? SMALL_UNITS : is6x4 ? 4 : TILE_UNITS;
  const widths = [inputs, ...hidden.map((units) => Math.ceil(units / tile) * tile), 4 * quads(modes)];
  const biases = variants.map((variant, mode) => packBiases(variant, widths, allowed?.[mode]));
  return core.create(layouts.Network, {
    kind: is6x4 ? constants.NETWORK_6X4 : isSmall ? constants.SMALL_NETWORK : constants.NETWORK,
    features: inputs + Number(previousMode),
    modes,
    depth: hidden.length,
    widths: core.copy(Int32Array.from(widths)),
    weights: core.copy(
      Float32Array.from(
        packWeights(variants[0], widths, is6x4 ? 4 : tile, isOneBlock ? 2 : layers.length - 1),
      ),
    ),
    biases: core.copy(Float32Array.from(biases.flat())),
    biasStride: previousMode ? biases[0].length * 4 : 0,
    activations: core.allocate(biases[0].length * 4),
    logits,
  });
}
