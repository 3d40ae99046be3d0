// The matrices of the sphere decoder in assembly/sphere, in float64.

import { type Core, quads, VECTOR_BYTES } from "./core.js";
import { dot } from "./dot.js";
import * as constants from "./generated/constants.js";
import * as layouts from "./generated/layouts.js";
import { type InputForm, inputFormOf, minus, pulseOf, type Row, range } from "./input-form.js";
import { inLanes } from "./model.js";
import type { ModelSearchSpec } from "./prediction.js";

const inVectors = (row: Row): number[] => range(4 * quads(row.length)).map((i) => row[i] ?? 0);

const weightedStates = ({ weights }: ModelSearchSpec): number[] =>
  range(weights.length).filter((i) => weights[i] > 0);

function loadDrift(core: Core, spec: ModelSearchSpec, { base }: InputForm, search: number): number {
  const {
    prediction: { targets, limits, rotation },
    weights,
    horizon,
  } = spec;
  const [states, terms, weighted] = [base.length, base[0].length + 1, weightedStates(spec)];
  const motion = range(terms).map((i) => range(terms).map((j) => Number(i === j) + (base[i]?.[j] ?? 0)));
  const shortfalls = weighted.map((i) =>
    [...range(states).map((j) => -Number(i === j)), ...targets[i]].map((x) => x * Math.sqrt(weights[i])),
  );
  const matrix = (rows: Row[]): number => (rows.length > 0 ? core.copy(inLanes(rows)) : 0);
  const currentVectors = horizon * quads(limits.length);
  const length = 4 * quads(currentVectors + quads(horizon * weighted.length));
  // The last period's errors are written in whole vectors.
  const currents = core.allocate((length + 1) * VECTOR_BYTES);
  return core.create(layouts.Drift, {
    search,
    weighted: weighted.length,
    motion: matrix(motion),
    shortfalls: matrix(shortfalls),
    limited: matrix(limits.map((limit) => limit.terms)),
    table: rotation?.feature === undefined ? core.allocate(length * terms * VECTOR_BYTES) : 0,
    course: core.allocate(2 * quads(terms) * VECTOR_BYTES),
    length,
    currents,
    errors: currents + currentVectors * VECTOR_BYTES,
  });
}

function loadLattice(core: Core, spec: ModelSearchSpec, form: InputForm, search: number): number {
  const { prediction, weights, horizon, switchingCosts } = spec;
  const { levels } = form;
  const [modes, legs] = [levels.length, levels[0].length];
  const changes = levels.map((from) => levels.map((to) => dot(minus(to, from), minus(to, from))));
  const shares = changes.flatMap((row, from) =>
    row.flatMap((change, to) =>
      change > 0 && prediction.allowed?.[from][to] !== false
        ? [(switchingCosts?.[from][to] ?? 0) / change]
        : [],
    ),
  );
  const weighted = weightedStates(spec);
  const given = legs + horizon * weighted.length;
  const vectors = (count: number): number => core.allocate(count * VECTOR_BYTES);
  const cache = core.allocate(constants.FACTOR_SLOTS * layouts.Factors.size);
  for (let slot = 0; slot < constants.FACTOR_SLOTS; slot++) {
    core.write(layouts.Factors, cache + slot * layouts.Factors.size, {
      columns: vectors(horizon * legs * horizon),
      // The kernel reads up to four vectors past the end.
      shifts: vectors((modes * horizon * (horizon - 1)) / 2 + 4),
      points: vectors(horizon * quads(modes) * 4),
      projection: vectors(horizon * given),
    });
  }
  const pulses = form.gains.flatMap((gain) =>
    pulseOf(form, gain, horizon).flatMap((state) => weighted.map((i) => Math.sqrt(weights[i]) * state[i])),
  );
  return core.create(layouts.Lattice, {
    search,
    drift: loadDrift(core, spec, form, search),
    legs,
    input: form.input,
    levels: core.copy(Float32Array.from(levels.flatMap(inVectors))),
    perChange: shares.length > 0 ? Math.min(...shares) : 0,
    changes: core.copy(Float32Array.from(changes.flatMap(inVectors))),
    pulses: core.copy(Float64Array.from(pulses)),
    cache,
    basis: core.allocate(horizon * legs * (given + horizon * legs) * 8),
    remainders: vectors(modes * quads(modes)),
    centre: vectors(horizon),
  });
}

/** A row of currents in the kernel's layout, [periods later][limit], after one period of this change. */
function currentsAfter(
  { prediction: { limits }, horizon }: ModelSearchSpec,
  form: InputForm,
  change: Row,
): Row {
  return pulseOf(form, change, horizon).flatMap((state) =>
    inVectors(limits.map(({ terms }) => dot(terms, state))),
  );
}

function loadCurrents(core: Core, spec: ModelSearchSpec, form: InputForm): number {
  const {
    horizon,
    prediction: { limits },
  } = spec;
  const width = quads(limits.length);
  const lanes = 4 * width;
  const pulses = form.levels.map((levels) => {
    const change = form.base.map((_, i) =>
      dot(
        levels,
        form.gains.map((gain) => gain[i]),
      ),
    );
    return currentsAfter(spec, form, change);
  });
  /** For each lane of a row, what `pick` makes of the modes' pulses, summed over the periods so far. */
  const summed = (pick: (...values: number[]) => number): number[] => {
    const sums: number[] = [];
    for (let i = 0; i < horizon * lanes; i++)
      sums.push((sums[i - lanes] ?? 0) + pick(...pulses.map((row) => row[i])));
    return sums;
  };
  const rows = (count: number): number => core.allocate(count * horizon * lanes * 4);
  const ends = (end: number): number =>
    core.copy(Float32Array.from(inVectors(limits.map(({ interval }) => interval[end]))));
  return core.create(layouts.Currents, {
    width,
    length: horizon * width,
    lowest: ends(0),
    highest: ends(1),
    modes: pulses.length,
    // A little more than the reach, so that rounding takes no current past it.
    reach: Math.max(1e-12, ...summed((...values) => 1.001 * Math.max(...values.map(Math.abs)))),
    pulses: core.copy(Float32Array.from(pulses.flat())),
    least: core.copy(Float32Array.from(summed(Math.min))),
    most: core.copy(Float32Array.from(summed(Math.max))),
    floor: rows(1),
    ceiling: rows(1),
    moved: rows(horizon + 1),
    past: core.allocate((horizon + 1) * 4),
    prices: rows(1),
    toCome: core.allocate(horizon * pulses.length * 4),
  });
}

/** The address of a sphere decoder for the exact search at `search`, or 0 if the modes change more than the input. */
export function loadDecoder(core: Core, spec: ModelSearchSpec, search: number): number {
  const form = inputFormOf(spec.prediction, spec.horizon);
  if (!form || spec.prediction.valves?.length) return 0;
  const { horizon } = spec;
  const perPeriod = (count: number): number => core.allocate(horizon * count * VECTOR_BYTES);
  const [currents, best] = [loadCurrents(core, spec, form), perPeriod(1)];
  const lattice = loadLattice(core, spec, form, search);
  const row = (): number => perPeriod(quads(spec.prediction.limits.length));
  return core.create(layouts.Decoder, {
    exact: search,
    lattice,
    excessSearch: core.create(layouts.ExcessSearch, {
      exact: search,
      currents,
      best,
      path: perPeriod(1),
      bounds: perPeriod(quads(form.levels.length)),
      gradient: row(),
      bestPrices: row(),
    }),
    relaxation: core.create(layouts.Relaxation, {
      top: Math.max(...form.levels.flat()),
      lattice,
      currents,
      pulses: core.copy(Float32Array.from(form.gains.flatMap((gain) => currentsAfter(spec, form, gain)))),
      floor: row(),
      ceiling: row(),
      multipliers: row(),
      shifted: row(),
      point: perPeriod(1),
      residual: perPeriod(1),
    }),
    modes: core.copy(Int32Array.from(range(4 * quads(form.levels.length)))),
    root: core.allocate(horizon * constants.NODE_BYTES),
    tilts: perPeriod(quads(form.levels.length)),
    best,
  });
}
