import { InputError, LIMITS, requireFinite, requireInteger, requireLength } from "./checks.js";
import { type Core, quads } from "./core.js";
import * as layouts from "./generated/layouts.js";
import { type Prediction, type Rates, type Rotation, requireInterval } from "./model.js";

/** An FCS-MPC search. It ranks sequences of modes by their excess, and then by Σ weight·(state − target)². */
export interface ModelSearchSpec {
  /** Beam search, or a search that picks what exhaustive search would. */
  kind: "beam" | "exact";
  /** If it has `allowed`, there must be `switchingCosts`, though they may all be zero. */
  prediction: Prediction;
  weights: readonly number[];
  horizon: number;
  beamWidth: number;
  /** The bound on the work of one exact decision. */
  maxExpansions: number;
  // With either of these, the last feature is the previous mode's index.
  /**
   * Indexed [previous mode][feature][feature]: how the other features change before the decision can act.
   * The rotating signals then turn by a period.
   */
  delayModel?: Rates;
  /** The same as `perAngle` of the prediction, for that. Only the states' rows count. */
  delayPerAngle?: readonly Rates[];
  /** Indexed [previous mode][mode]: what that transition adds to the cost. */
  switchingCosts?: readonly (readonly number[])[];
}

interface Shape {
  modes: number;
  states: number;
  /** The number of states and signals. */
  terms: number;
}

/** Checks that a table has so many rows of so many finite numbers. */
export function requireTable(
  name: string,
  table: readonly (readonly number[])[],
  rows: number,
  columns: number,
): void {
  requireLength(name, table, rows);
  for (const row of table) {
    requireLength(`a row of ${name}`, row, columns);
    requireFinite(name, row);
  }
}

export function requireAllowed(allowed: NonNullable<Prediction["allowed"]>, modes: number): void {
  requireLength("the allowed transitions", allowed, modes);
  for (const [mode, row] of allowed.entries()) {
    requireLength("a row of the allowed transitions", row, modes);
    if (!row.includes(true)) throw new InputError(`no transition is allowed from mode ${mode}`);
  }
}

function requireRotation({ pairs, angle, feature, length }: Rotation, { states, terms }: Shape): void {
  for (const pair of pairs) requireInteger("the index of a rotating signal", pair, states, terms - 2);
  const turning = pairs.flatMap((pair) => [pair, pair + 1]);
  if (new Set(turning).size < turning.length) throw new InputError("two rotating vectors share a signal");
  requireFinite("the angle of a period", [angle], 1);
  if (length !== undefined) requireInteger("the index of the vectors' length", length, states, terms - 1);
  if (feature === undefined) return;
  requireInteger("the index of the frequency", feature, states, terms - 1);
  if (turning.includes(feature)) throw new InputError("the frequency must be a held signal");
}

/** Checks a prediction, and returns its sizes. */
export function checkPrediction(prediction: Prediction): Shape {
  const { slopes, targets, rotation, limits, allowed, levels, valves = [] } = prediction;
  const modes = slopes.length;
  requireInteger("the number of modes", modes, 2, LIMITS.modes);
  const states = slopes[0].length;
  requireInteger("the number of states", states, 1, LIMITS.states);
  const terms = slopes[0][0].length;
  requireInteger("the number of signals", terms - states, 0, LIMITS.signals);
  for (const mode of slopes) requireTable("a mode's rates", mode, states, terms);
  if (prediction.perAngle && !rotation?.pairs.length)
    throw new InputError("slopes that depend on an angle need a rotation");
  for (const power of prediction.perAngle ?? []) {
    requireLength("the slopes for a power of the angle", power, modes);
    for (const mode of power) requireTable("the slopes for a power of the angle", mode, states, terms);
  }
  requireTable("the targets", targets, states, terms - states + 1);
  requireInteger("the number of current limits", limits.length, 0, LIMITS.currents);
  for (const limit of limits) {
    requireTable("the terms of a limited current", [limit.terms], 1, states);
    requireInterval("the current limit", limit.interval);
  }
  if (prediction.radius !== undefined) {
    requireInterval("the radius of the current", [0, prediction.radius]);
    const turning = rotation?.pairs.flatMap((pair) => [pair - states, pair + 1 - states]) ?? [];
    if (limits.length > 0 || states !== 2 || targets.some((row) => turning.some((i) => row[i] !== 0)))
      throw new InputError("a radius needs two states whose targets are held, and no other limit");
  }
  requireInteger("the number of valves", valves.length, 0, rotation ? 0 : LIMITS.currents);
  for (const valve of valves) {
    requireTable("the terms and jumps of a valve", [valve.terms, valve.jumps], 2, states);
    for (const mode of valve.modes) requireInteger("a valve's mode", mode, 0, modes - 1);
  }
  if (rotation) requireRotation(rotation, { modes, states, terms });
  if (allowed) requireAllowed(allowed, modes);
  if (levels) requireTable("the levels", levels, modes, levels[0]?.length);
  return { modes, states, terms };
}

/** The address of a checked rotation, or 0 if nothing turns. */
export function loadRotation(core: Core, rotation?: Rotation): number {
  if (!rotation?.pairs.length) return 0;
  const { pairs, angle, feature = -1, length = -1 } = rotation;
  return core.create(layouts.Rotation, {
    pairs: core.copy(Int32Array.from(pairs)),
    count: pairs.length,
    feature,
    length,
    angle,
    cos: 1,
  });
}

/** The kernel works on two vectors at a time, and may reach this many numbers past the end of a table. */
const OVERRUN = 8;

/** The fields of these names, from a table of slopes for each power of the angle from 0 up. */
export function loadSlopes(
  core: Core,
  [constant, ...powers]: readonly Float32Array[],
): Record<"slopes" | "schedule", number> {
  const padded = (table: Float32Array): number[] => [...table, ...Array(OVERRUN).fill(0)];
  const slopes = core.copy(Float32Array.from(padded(constant)));
  if (powers.length === 0) return { slopes, schedule: 0 };
  const all = Float32Array.from([constant, ...powers].reverse().flatMap(padded));
  const [tables, stride] = [core.copy(all), all.byteLength / (powers.length + 1)];
  return {
    slopes,
    schedule: core.create(layouts.Schedule, { tables, tablesEnd: tables + all.byteLength, stride }),
  };
}

/** The address of the first valve of a checked prediction, or 0. */
export function loadValves(core: Core, { valves = [], slopes }: Prediction): number {
  return valves.reduceRight(
    (next, { terms, jumps, modes }) =>
      core.create(layouts.Valve, {
        next,
        terms: core.copy(Float32Array.from(terms)),
        jumps: core.copy(Float32Array.from(jumps)),
        carries: core.copy(
          new Float32Array(4 * quads(slopes.length)).map((_, i) => Number(modes.includes(i))),
        ),
      }),
    0,
  );
}
