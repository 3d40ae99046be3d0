// The waveform between the samples: the extremes and the mean of some probes over each period.
// An interval is cut into pieces that are short beside the circuit's ringing. The exact values at the ends and in the
// middle of a piece fix a parabola, whose vertex is the extreme. Float32 is ample for that, as nothing builds on it.
import { VECTOR, at, madd, put, setVector, vectorAt } from "../lanes";
import { exponentialStep, matrixVectors, pairs } from "./exponential";
import { Plant, SAMPLES_READY, generatorOf } from "./plant";
import { product } from "./product";
import { Terminals, readTerminals } from "./terminals";

/** With a norm of at most ¼, the remainder after this many terms is below float32's precision. */
const TERMS: i32 = 6;

/** The record has three vectors for every four probes: their lowest, their highest and their mean. */
export const TRIPLE: usize = 48;

@unmanaged export class Envelope {
  terminals: Terminals;
  /** The probes, four a vector, and the pieces of an interval. */
  vectors: i32;
  pieces: i32;
  /** 1 ÷ pieces. */
  pieceShare: f32;
  /** f64 [probe][measured state at its terminals, then vin]. */
  probes: usize;
  /** Vectors [matrix of the plant's `steps`][vector][point][entry of the plant's `vector`]. The points are half a piece apart. */
  samples: usize;
  /** The probes' vectors as the last interval ended. */
  ends: usize;
  /** The chunk's record at this period's row: a triple a vector. */
  row: usize;
  /** Scratch: a matrix, and two of the plant's vectors. */
  halfPiece: usize;
  unit: usize;
  change: usize;
}

/** The bytes of the samples of one vector of probes. */
@inline function samplesBytes(envelope: Envelope, columns: i32): usize {
  return <usize>((2 * envelope.pieces + 1) * columns) * VECTOR;
}

/** Writes each probe's value, on the plant's `vector`, into its lane from `first` on. */
function readProbes(envelope: Envelope, plant: Plant, first: usize, stride: usize): void {
  const n = plant.measured, terminals = envelope.terminals;
  const values = terminals.drops ? terminals.values : plant.vector + <usize>plant.ports * 8;
  for (let probe = 0; probe < 4 * envelope.vectors; probe++) {
    const row = probe * (n + 1);
    let value = at<f64>(envelope.probes, row + n) * at<f64>(plant.vector, plant.supply);
    for (let i = 0; i < n; i++) value += at<f64>(envelope.probes, row + i) * at<f64>(values, i);
    put<f32>(first + <usize>(probe >> 2) * stride, probe & 3, <f32>value);
  }
}

/** The probes are linear in the plant's `vector`, so this follows each unit vector through the interval. */
function makeSamples(envelope: Envelope, plant: Plant, index: i32, topology: i32, share: f64): void {
  const n = plant.states, ports = plant.ports, columns = n + ports, rows = pairs(n, ports), pieces = envelope.pieces;
  const generator = generatorOf(plant, topology), own = plant.vector, unit = envelope.unit;
  const scratch = generator + <usize>matrixVectors(n, ports) * VECTOR, stride = samplesBytes(envelope, columns);
  const samples = envelope.samples + <usize>(index * envelope.vectors) * stride;
  exponentialStep(generator, share / <f64>(2 * pieces), envelope.halfPiece, scratch, n, ports, TERMS);
  plant.vector = unit;
  for (let column = 0; column < columns; column++) {
    memory.fill(unit, 0, <usize>rows * VECTOR);
    put<f64>(unit, column, 1);
    for (let point = 0; point <= 2 * pieces; point++) {
      if (point > 0) {
        product(envelope.halfPiece, rows, unit, columns, envelope.change);
        for (let row = ports >> 1; row < rows; row++) setVector(unit, row, f64x2.add(vectorAt(unit, row), vectorAt(envelope.change, row)));
      }
      readTerminals(plant, envelope.terminals, topology, ports);
      readProbes(envelope, plant, samples + <usize>(point * columns + column) * VECTOR, stride);
    }
  }
  plant.vector = own;
  put<u8>(plant.ready, index, at<u8>(plant.ready, index) | SAMPLES_READY);
}

/**
 * Adds the interval that the plant is about to step over to this period's row. The probes go on from where they were,
 * unless the inputs have stepped or a drop may have. `columns` is a constant where that pays.
 */
@inline export function follow(envelope: Envelope, plant: Plant, index: i32, topology: i32, share: f64, isFirst: bool, hasStepped: bool, columns: i32): void {
  if (!(at<u8>(plant.ready, index) & SAMPLES_READY)) makeSamples(envelope, plant, index, topology, share);
  const vector = plant.vector, pieces = envelope.pieces, half = f32x4.splat(0.5), one = f32x4.splat(1);
  const weight = f32x4.splat(<f32>share * envelope.pieceShare), rowEnd = envelope.row + <usize>envelope.vectors * TRIPLE;
  const pairsEnd = vector + <usize>(columns >> 1) * VECTOR, point = <usize>columns * VECTOR;
  let samples = envelope.samples + <usize>(index * envelope.vectors) * samplesBytes(envelope, columns);
  for (let row = envelope.row, ends = envelope.ends; row < rowEnd; row += TRIPLE, ends += VECTOR) {
    let end = v128.load(ends);
    if (hasStepped || envelope.terminals.drops) {
      end = f32x4.splat(0);
      for (let column = 0; column < columns; column++) end = madd(end, vectorAt(samples, column), f32x4.splat(<f32>at<f64>(vector, column)));
    }
    samples += point;
    let lowest = end, highest = end, mean = f32x4.splat(0);
    if (!isFirst) { lowest = f32x4.pmin(end, vectorAt(row, 0)); highest = f32x4.pmax(end, vectorAt(row, 1)); mean = vectorAt(row, 2); }
    for (let piece = 0; piece < pieces; piece++, samples += 2 * point) {
      const start = end;
      let middle = f32x4.splat(0), column = samples;
      end = middle;
      for (let pair = vector; pair < pairsEnd; pair += VECTOR, column += 2 * VECTOR) {
        const values = f32x4.demote_f64x2_zero(v128.load(pair));
        const first = v128.shuffle<f32>(values, values, 0, 0, 0, 0), second = v128.shuffle<f32>(values, values, 1, 1, 1, 1);
        middle = f32x4.add(middle, madd(f32x4.mul(v128.load(column), first), v128.load(column, 16), second));
        end = f32x4.add(end, madd(f32x4.mul(v128.load(column + point), first), v128.load(column + point, 16), second));
      }
      if (columns & 1) {
        const last = f32x4.splat(<f32>load<f64>(pairsEnd));
        middle = madd(middle, v128.load(column), last);
        end = madd(end, v128.load(column + point), last);
      }
      // middle + slope·t + bend·t², for t from −1 to 1. With no bend, the vertex is NaN or infinite, and goes to an end.
      const slope = f32x4.mul(f32x4.sub(end, start), half), bend = f32x4.sub(f32x4.mul(f32x4.add(start, end), half), middle);
      const t = f32x4.pmin(one, f32x4.pmax(f32x4.neg(one), f32x4.div(f32x4.mul(slope, half), f32x4.neg(bend))));
      const vertex = madd(middle, t, madd(slope, bend, t));
      lowest = f32x4.pmin(f32x4.pmin(lowest, end), vertex);
      highest = f32x4.pmax(f32x4.pmax(highest, end), vertex);
      mean = madd(mean, weight, madd(middle, bend, f32x4.splat(1.0 / 3)));
    }
    v128.store(ends, end);
    setVector(row, 0, lowest);
    setVector(row, 1, highest);
    setVector(row, 2, mean);
  }
}

/** For each vector of `count` rows, writes its lowest and highest as two vectors, and the sums of its means as four f64. */
export function spanRows(rows: usize, count: i32, vectors: i32, result: usize): void {
  const stride = <usize>vectors * TRIPLE, end = rows + <usize>count * stride;
  for (let first = rows; first < rows + stride; first += TRIPLE, result += 4 * VECTOR) {
    let lowest = f32x4.splat(Infinity), highest = f32x4.splat(-Infinity), sums = f64x2.splat(0), moreSums = sums;
    for (let row = first; row < end; row += stride) {
      lowest = f32x4.pmin(lowest, vectorAt(row, 0));
      highest = f32x4.pmax(highest, vectorAt(row, 1));
      sums = f64x2.add(sums, f64x2.promote_low_f32x4(v128.load64_zero(row, 32)));
      moreSums = f64x2.add(moreSums, f64x2.promote_low_f32x4(v128.load64_zero(row, 40)));
    }
    setVector(result, 0, lowest);
    setVector(result, 1, highest);
    setVector(result, 2, sums);
    setVector(result, 3, moreSums);
  }
}
