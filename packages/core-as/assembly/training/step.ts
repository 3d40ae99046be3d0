// The fused training step for one hidden layer: a tile of samples goes forward, through the loss
// and backward while it is still in the cache.
import { VECTOR, at, put } from "../lanes";
import { Adam, adamStep } from "./adam";
import { crossEntropy } from "./loss";
import { Finish, ROW, TILE, addGradient, mixRows } from "./products";

/**
 * A layer's parameters are stored [input][unit], with the units padded to a multiple of four. Its
 * biases follow as one more input, which the tiles hold at 1, and zeros pad the inputs to an even count.
 */
@unmanaged export class Trainer {
  inputs: i32;
  /** Padded. */
  units: i32;
  modes: i32;
  adam: Adam;
  /** Where the output layer starts among the parameters, in bytes. */
  outputOffset: usize;
  /** f32 rows: the inputs, the label, the weight. */
  samples: usize;
  /** Tiles. */
  inputTile: usize;
  hiddenTile: usize;
  logitTile: usize;
  labelRow: usize;
  weightRow: usize;
}

@inline function evenWithBias(inputs: i32): i32 {
  return (inputs + 2) & ~1;
}

/** Transposes `count` samples into the tile. Its other lanes get a weight of zero. */
function gather(trainer: Trainer, indices: usize, count: i32, scale: f32): void {
  const inputs = trainer.inputs, tile = trainer.inputTile, stride = <usize>(inputs + 2) * 4;
  const samples = trainer.samples, labels = trainer.labelRow, weights = trainer.weightRow;
  // A short first loop has many cache misses under way at once.
  for (let lane = 0; lane < count; lane++) {
    const sample = samples + <usize>at<i32>(indices, lane) * stride;
    put<f32>(labels, lane, at<f32>(sample, inputs));
    put<f32>(weights, lane, at<f32>(sample, inputs + 1) * scale);
  }
  for (let lane = 0; lane < count; lane++) {
    const sample = samples + <usize>at<i32>(indices, lane) * stride;
    for (let i = 0; i < inputs; i++) put<f32>(tile, i * TILE + lane, at<f32>(sample, i));
  }
  for (let lane = count; lane < TILE; lane++) put<f32>(weights, lane, 0);
}

function forward(trainer: Trainer): void {
  const units = <usize>trainer.units, modes = <usize>(trainer.modes + 3) & ~3;
  const first = trainer.adam.parameters, second = first + trainer.outputOffset;
  for (let unit: usize = 0; unit < units; unit += 4) {
    const out = trainer.hiddenTile + unit * ROW;
    mixRows(first + unit * 4, 4, units * 4, trainer.inputTile, trainer.inputs + 1, out, Finish.Relu);
  }
  for (let mode: usize = 0; mode < modes; mode += 4) {
    const out = trainer.logitTile + mode * ROW;
    mixRows(second + mode * 4, 4, modes * 4, trainer.hiddenTile, trainer.units + 1, out, Finish.Linear);
  }
}

function backward(trainer: Trainer): void {
  const units = <usize>trainer.units, modes = <usize>(trainer.modes + 3) & ~3;
  const gradient = trainer.adam.gradient, second = trainer.adam.parameters + trainer.outputOffset;
  for (let mode: usize = 0; mode < modes; mode += 4) {
    const target = gradient + trainer.outputOffset + mode * 4;
    addGradient(trainer.hiddenTile, evenWithBias(trainer.units), trainer.logitTile + mode * ROW, target, modes * 4);
  }
  for (let unit: usize = 0; unit < units; unit += 4) {
    // The activations have served, so their derivatives take their place.
    const delta = trainer.hiddenTile + unit * ROW;
    mixRows(second + unit * modes * 4, modes * 4, 4, trainer.logitTile, trainer.modes, delta, Finish.Gate);
    addGradient(trainer.inputTile, evenWithBias(trainer.inputs), delta, gradient + unit * 4, units * 4);
  }
}

/** Sets the gradient of a batch's mean weighted loss, and returns that loss. */
export function batchGradient(trainer: Trainer, indices: usize, count: i32): f64 {
  let loss: f64 = 0;
  memory.fill(trainer.adam.gradient, 0, <usize>trainer.adam.vectors * VECTOR);
  for (let done = 0; done < count; done += TILE) {
    gather(trainer, indices + <usize>done * 4, min(TILE, count - done), 1 / <f32>count);
    forward(trainer);
    loss += crossEntropy(trainer.logitTile, trainer.modes, trainer.labelRow, trainer.weightRow);
    backward(trainer);
  }
  return loss;
}

/** Takes an Adam step for each batch of the indices, and returns the mean loss. */
export function trainBatches(trainer: Trainer, indices: usize, count: i32, batchSize: i32, rate: f64): f64 {
  let loss: f64 = 0;
  for (let done = 0; done < count; done += batchSize) {
    const size = min(batchSize, count - done);
    loss += batchGradient(trainer, indices + <usize>done * 4, size) * size;
    adamStep(trainer.adam, rate);
  }
  return loss / count;
}
