// The averaged model: the share of the time in each mode, and the states, at which nothing changes on average.
import { dot } from "@fcsmpc/core-as/internal";
import { solve } from "../../math/linear.js";
import type { Diode } from "../../model/model.js";
import { type Converter, commutationsOf } from "./converter.js";
import { coefficientsOf } from "./matrices.js";

export interface SteadyState {
  states: number[];
  /** Of each mode. They add up to 1. */
  shares: number[];
}

/** A state that must have a given value. */
export type Pinned = ReadonlyMap<number, number>;

/** Levenberg and Marquardt's least squares, in the form for fewer residuals than unknowns. */
function leastSquares(
  residualsOf: (unknowns: number[]) => number[],
  start: number[],
  rounds: number,
): number[] {
  let [unknowns, residuals, damping] = [start, residualsOf(start), 1e-3];
  const DELTA = 1e-7;
  let isStill = false;
  for (let round = 0; round < rounds && damping < 1e3 && !isStill; round++) {
    const columns = unknowns.map((value, j) =>
      residualsOf(unknowns.with(j, value + DELTA)).map((moved, i) => (moved - residuals[i]) / DELTA),
    );
    const rows = residuals.map((_, i) => columns.map((column) => column[i]));
    const gram = rows.map((a) => rows.map((b) => dot(a, b)));
    for (; damping < 1e3; damping *= 5) {
      const multipliers = solve(
        gram.map((row, i) => [...row.with(i, row[i] + damping), residuals[i]]),
      ).flat();
      const tried = unknowns.map((value, j) => value - dot(columns[j], multipliers));
      const after = residualsOf(tried);
      if (!(dot(after, after) < dot(residuals, residuals))) continue;
      isStill = damping < 1e-9 && dot(after, after) > (1 - 1e-9) * dot(residuals, residuals);
      [unknowns, residuals, damping] = [tried, after, Math.max(damping / 8, 1e-13)];
      break;
    }
  }
  return unknowns;
}

/**
 * The steady state under vin and a load's current. Where the circuit allows many, it is the one with the least
 * currents and the least voltage across its switches: phases then share the load, and cells the voltage.
 * Undefined if there is none. The forward drops of `diodes` count too.
 */
export function averagedSteadyState(
  converter: Converter,
  vin: number,
  io: number,
  pinned: Pinned,
  { diodes = [], isThorough = false }: { diodes?: readonly Diode[]; isThorough?: boolean } = {},
): SteadyState | undefined {
  const { states, modes, vref } = converter;
  const n = states.length;
  const volts = Math.max(vin, vref);
  const amps = (Math.abs(io) * volts) / Math.min(vin, volts);
  // A current's equation is in volts, and a voltage's in amps.
  const [stateSize, equationSize] = [
    states.map(({ unit }) => (unit === "A" ? amps : volts)),
    states.map(({ unit }) => (unit === "A" ? volts : amps)),
  ];
  const coefficients = modes.map((mode) => coefficientsOf(converter, mode));
  const pairs = converter.switches.flatMap((_, gate) => commutationsOf(converter, gate).slice(0, 1));
  const currents = [...states.keys()].filter((i) => states[i].unit === "A");

  function unpack(unknowns: number[]): SteadyState {
    // Squares keep the shares from going negative.
    const squares = unknowns.slice(n).map((root) => root * root);
    const total = squares.reduce((sum, square) => sum + square);
    return {
      states: stateSize.map((size, i) => pinned.get(i) ?? size * unknowns[i]),
      shares: squares.map((square) => square / total),
    };
  }
  // Most unknowns are shares, and a change to those leaves the drives as they were.
  let last = { terms: [] as number[], drives: [] as number[][] };
  function drivesAt(terms: number[]): number[][] {
    if (terms.every((term, i) => term === last.terms[i])) return last.drives;
    const drives = coefficients.map((rows) => rows.map((row) => dot(row, terms)));
    for (const { modes, current, voltage, resistance } of diodes)
      for (const mode of modes)
        for (let i = 0; i < n; i++)
          drives[mode][i] -= current[i] * (voltage + resistance * dot(current, terms));
    last = { terms, drives };
    return drives;
  }
  const residualsOf =
    (preference: number) =>
    (unknowns: number[]): number[] => {
      const { states: x, shares } = unpack(unknowns);
      const drives = drivesAt([...x, vin, io]);
      return [
        ...equationSize.map(
          (size, i) => drives.reduce((sum, drive, mode) => sum + shares[mode] * drive[i], 0) / size,
        ),
        ...currents.map((i) => (preference * x[i]) / amps),
        ...pairs.flatMap(([a, b]) =>
          currents.map((i) => (preference * (drives[a][i] - drives[b][i])) / volts),
        ),
      ];
    };
  // A preference that fades leaves the steady state exact, and the choice among such states made.
  // Near the most that a circuit can deliver, it must fade further.
  const fitted = [1e-1, 1e-2, 1e-3, 1e-4, ...(isThorough ? [1e-5, 1e-6, 0] : [])].reduce(
    (unknowns, preference) => leastSquares(residualsOf(preference), unknowns, 25),
    [...states.map(() => 0), ...modes.map(() => 1)],
  );
  const imbalance = residualsOf(0)(fitted);
  return dot(imbalance, imbalance) < 1e-10 ? unpack(fitted) : undefined;
}
