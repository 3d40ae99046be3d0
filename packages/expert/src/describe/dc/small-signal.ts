// The closed loop for small errors: the averaged model, under an expert that may choose any duty cycles.
import { dot } from "@fcsmpc/core-as/internal";
import { combined, identity, type Matrix, product, spectralRadius, transposed } from "../../math/matrix.js";
import { exponentialStep } from "../../model/discretize.js";
import { averagedSteadyState } from "./averaged.js";
import { type Converter, rolesOf, TOTAL } from "./converter.js";
import { ratesOf, targetsOf, weightsOf } from "./matrices.js";
import { loadsOf, phasesOf, steadyCurrent } from "./operating-point.js";
import { atSetPointEnds } from "./set-point.js";

/** The averaged model about a steady state, with time in periods. Its terms are the errors of the states, iref and io. */
export interface Linearized {
  /** The terms a period later with the duty cycles held, as the expert predicts them. */
  predicted: Matrix;
  /** What a period in each other mode does to the terms, in the place of one in the first. */
  inputs: Matrix;
  /** For each build of the true circuit: the states after a period of held duty cycles, and after a correction in its middle. */
  plants: { free: Matrix; forced: Matrix }[];
  /** The load's io for each volt of vo, and the steady iref for each amp of io. */
  conductance: number;
  gain: number;
  /** How far the controlled current is from the nearer end of its safe interval, in A. */
  headroom: number;
}

/** The expert's default horizon. */
const HORIZON = 5;
/** With no current, the switches have no hold on a capacitor. So the lightest load counts as this share of the heaviest. */
const LIGHTEST = 0.1;

/** Factors on each state's storage, from Hadamard's matrix: any two states meet in all four pairs of their ends. */
function buildsOf(states: number, tolerance: number): number[][] {
  const isOdd = (bits: number): boolean => bits > 0 && !isOdd(bits & (bits - 1));
  return Array.from({ length: tolerance > 0 ? 2 << (31 - Math.clz32(states)) : 1 }, (_, build) =>
    Array.from({ length: states }, (_, i) => 1 + (isOdd(build & (i + 1)) ? tolerance : -tolerance)),
  );
}

function linearized(converter: Converter, vin: number, io: number, conductance: number): Linearized[] {
  const { states, modes, unusedModes = [], vref, ranges, limits } = converter;
  const gain = steadyCurrent(converter, vin, 1);
  const [n, { output }] = [states.length, rolesOf(converter)];
  const steady = averagedSteadyState(converter, vin, io, new Map([[output, vref]]));
  if (!steady) return [];
  const rates = ratesOf(converter);
  const averaged = rates.reduce(
    (sum, rows, mode) => combined(steady.shares[mode], rows, sum),
    rates[0].map((row) => row.map(() => 0)),
  );
  // iref takes the place of vin, which stands still. It moves no state.
  const generator = [...averaged.map((row) => row.with(n, 0)), ...[0, 1].map(() => Array(n + 2).fill(0))];
  const [first, ...others] = rates
    .filter((_, mode) => !unusedModes.includes(modes[mode].name))
    .map((rows) => [...rows.map((row) => dot(row, [...steady.states, vin, io])), 0, 0]);
  // The expert holds io, and the true load follows vo.
  const loaded = generator.map((row) =>
    row.with(output, row[output] + conductance * row[n + 1]).with(n + 1, 0),
  );
  const plants = buildsOf(n, ranges.components).map((build) => {
    const halved = loaded.map((row, i) => row.map((rate) => rate / (2 * (build[i] ?? 1))));
    const half = combined(1, exponentialStep(halved, n), identity(n + 2));
    const rows = half.slice(0, n);
    return { free: product(rows, half), forced: rows.map((row) => row.map((k, j) => k / (build[j] ?? 1))) };
  });
  return [
    {
      predicted: combined(1, generator, identity(n + 2)),
      inputs: others.map((slopes) => slopes.map((slope, i) => slope - first[i])),
      plants,
      conductance,
      gain,
      headroom: Math.min(...limits.current.map((end) => Math.abs(end - gain * io))),
    },
  ];
}

/** At each corner of the ranges that has a steady state. */
export const linearizedCorners = (converter: Converter): Linearized[] =>
  atSetPointEnds(converter).flatMap(cornersOf);

function cornersOf(converter: Converter): Linearized[] {
  const { ranges, vref } = converter;
  const least = LIGHTEST * loadsOf(converter).largest;
  return [0, 1].flatMap((end) => {
    const [resistor, power] = [vref / ranges.R[1 - end], (ranges.P?.[end] ?? 0) / vref];
    const io = Math.abs(resistor + power) < least ? least : resistor + power;
    return ranges.vin.flatMap((vin) => linearized(converter, vin, io, (resistor - power) / vref));
  });
}

/** The stage cost, as a quadratic form in the terms. */
function stageCost(converter: Converter): Matrix {
  const [weights, phases] = [weightsOf(converter), phasesOf(converter)];
  const targets = targetsOf(converter);
  const errors = targets.map(({ perIref, perIo }, i) => [
    ...weights.map((_, j) => Number(i === j)),
    -perIref,
    -perIo,
  ]);
  const total = errors[0].map((_, j) =>
    phases.reduce((sum, i) => sum + targets[i].perIref * errors[i][j], 0),
  );
  const [rows, factors] = [
    [...errors, total],
    [...weights, phases.length > 1 ? (converter.weights[TOTAL] ?? 0) : 0],
  ];
  return total.map((_, i) =>
    total.map((_, j) => rows.reduce((sum, row, k) => sum + factors[k] * row[i] * row[j], 0)),
  );
}

const applied = (matrix: Matrix, vector: readonly number[]): number[] =>
  matrix.map((row) => dot(row, vector));

/** The projection that moves the terms along the inputs, to where a quadratic cost is least. */
function cheapest(cost: Matrix, inputs: Matrix): Matrix {
  return inputs.reduce((projection: Matrix, input) => {
    const rest = applied(projection, input);
    const gradient = applied(cost, rest);
    const size = dot(rest, gradient);
    // The modes before it may do all that this one does.
    if (!(size > 1e-6 * dot(input, applied(cost, input)))) return projection;
    return projection.map((row, i) => row.map((value, j) => value - (rest[i] * gradient[j]) / size));
  }, identity(cost.length));
}

/** What the expert's duty cycles add to the terms in a period, by Riccati's recursion over its horizon. */
function correctionOf({ predicted, inputs }: Linearized, stage: Matrix): Matrix {
  let [cost, step] = [stage, product(cheapest(stage, inputs), predicted)];
  for (let depth = 1; depth < HORIZON; depth++) {
    cost = combined(1, stage, product(transposed(step), product(cost, step)));
    step = product(cheapest(cost, inputs), predicted);
  }
  return combined(-1, predicted, step);
}

/** For each build at a corner: the errors of the states and of the outer loop's integral, a period later. */
function* closedLoops(converter: Converter, corner: Linearized): Generator<Matrix, undefined> {
  const { states, outerLoop, period } = converter;
  const [n, { output }, { conductance, gain }] = [states.length, rolesOf(converter), corner];
  const correction = correctionOf(corner, stageCost(converter));
  const integral = [...Array(n).fill(0), Number(outerLoop.ki > 0)].with(output, -outerLoop.ki * period);
  // The integral takes the place of iref, and vo gives the rest of iref, and io.
  const perVolt = (outerLoop.feedforward ? gain * conductance : 0) - outerLoop.kp;
  const closed = (row: number[]): number[] =>
    row.slice(0, n + 1).with(output, row[output] + row[n] * perVolt + row[n + 1] * conductance);
  for (const { free, forced } of corner.plants)
    yield [...combined(1, free, product(forced, correction)).map(closed), integral];
}

/**
 * The rate in 1/s at which the slowest error dies away, at the worst corner and build. It is negative if an error grows.
 * The first rate below `floor` is returned at once.
 */
export function decayRate(converter: Converter, corners: readonly Linearized[], floor = -Infinity): number {
  let slowest = Infinity;
  for (const corner of corners)
    for (const step of closedLoops(converter, corner)) {
      slowest = Math.min(slowest, (1 - spectralRadius(step)) / converter.period);
      if (!(slowest >= floor)) return slowest;
    }
  return slowest;
}

/** The current that the expert asks for when vin steps across its range, as a share of the headroom at the worst corner. */
export function currentDemand(converter: Converter, corners: readonly Linearized[]): number {
  const [[low, high], stage] = [converter.ranges.vin, stageCost(converter)];
  const errors = [...targetsOf(converter).map(({ perVin }) => perVin * (high - low)), 0, 0];
  const { current } = rolesOf(converter);
  const shares = corners.map((corner) => {
    // It asks for the current at which it has nothing more to correct.
    const row = correctionOf(corner, stage)[current];
    return Math.abs(dot(row, errors) / row[current]) / corner.headroom;
  });
  return Math.max(...shares);
}

/** A million periods outlast any response that a run waits for. */
const DOUBLINGS = 20;

/** The integral of vo's squared error in V²·s, after the current has moved 1 A off iref. It is of the corner's first build. */
export function squaredError(converter: Converter, corner: Linearized): number {
  const [n, { output }] = [converter.states.length, rolesOf(converter)];
  let [step] = closedLoops(converter, corner);
  let sum: Matrix = step.map((row, i) => row.map((_, j) => Number(i === n && j === n)));
  for (let count = 0; count < DOUBLINGS; count++, step = product(step, step))
    sum = combined(1, sum, product(step, product(sum, transposed(step))));
  return sum[output][output] * converter.period;
}
