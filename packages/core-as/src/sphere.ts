// The matrices of the sphere decoder in assembly/sphere, in float64.
import { type Core, quads, VECTOR_BYTES } from "./core.js";
import { constants, layouts } from "./generated/layouts.js";
import { inLanes, type Prediction } from "./model.js";
import type { ModelSearchSpec } from "./prediction.js";

type Row = readonly number[];

const MOST_LEGS = 4;

const range = (length: number): number[] => Array.from({ length }, (_, i) => i);
const dot = (a: Row, b: Row): number => a.reduce((sum, value, i) => sum + value * b[i], 0);
const minus = (a: Row, b: Row, times = 1): number[] => a.map((value, i) => value - times * b[i]);
const inVectors = (row: Row): number[] => range(4 * quads(row.length)).map((i) => row[i] ?? 0);

/** A model in which the modes change only the input: slopes = base + Σ level·gain in the column of `input`. */
interface InputForm {
  input: number;
  /** Indexed [mode][leg], centred on zero. */
  levels: Row[];
  /** Indexed [state][feature]. */
  base: Row[];
  /** Indexed [leg][state]. */
  gains: Row[];
}

/** The gains that best explain the differences between modes, by Gram-Schmidt on those of their levels. */
function fitGains(levels: Row[], columns: Row[]): Row[] {
  const legs = levels[0].length;
  const basis: { step: Row; effect: Row }[] = [];
  for (const [mode, own] of levels.entries()) {
    let [step, effect] = [minus(own, levels[0]), minus(columns[mode], columns[0])];
    for (const known of basis) {
      const part = dot(step, known.step);
      [step, effect] = [minus(step, known.step, part), minus(effect, known.effect, part)];
    }
    const length = Math.sqrt(dot(step, step));
    if (length > 1e-6)
      basis.push({ step: step.map((x) => x / length), effect: effect.map((x) => x / length) });
  }
  return range(legs).map((leg) =>
    columns[0].map((_, i) => basis.reduce((sum, { step, effect }) => sum + step[leg] * effect[i], 0)),
  );
}

function inputFormOf({ slopes, levels: given, rotation }: Prediction): InputForm | undefined {
  if (!given || given[0].length < 1 || given[0].length > MOST_LEGS) return undefined;
  const columnsOf = (term: number): Row[] => slopes.map((rows) => rows.map((row) => row[term]));
  /** Whether the columns of all modes are the same, but for rounding in those of `term`. */
  const areAlike = (columns: Row[], term: number): boolean => {
    const tolerance = 1e-9 * Math.max(...columnsOf(term).flat().map(Math.abs));
    return columns.every((column) => minus(column, columns[0]).every((gap) => Math.abs(gap) <= tolerance));
  };
  const [input, ...others] = range(slopes[0][0].length).filter((term) => !areAlike(columnsOf(term), term));
  const isHeld =
    input >= slopes[0].length && !rotation?.pairs.some((pair) => input === pair || input === pair + 1);
  if (!isHeld || others.length > 0) return undefined;

  const middle = (Math.min(...given.flat()) + Math.max(...given.flat())) / 2;
  const levels = given.map((row) => row.map((level) => level - middle));
  const gains = fitGains(levels, columnsOf(input));
  const atZero = columnsOf(input).map((column, mode) =>
    gains.reduce((rest, gain, leg) => minus(rest, gain, levels[mode][leg]), column),
  );
  if (!areAlike(atZero, input)) return undefined;
  return { input, levels, gains, base: slopes[0].map((row, i) => row.with(input, atZero[0][i])) };
}

/** Indexed [periods later][state]: the states after one period of this change, from rest. */
function pulseOf({ base }: InputForm, change: Row, horizon: number): Row[] {
  const states = [change];
  for (let now = change; states.length < horizon; states.push(now)) {
    const before = now;
    now = before.map((value, i) => value + dot(before, base[i]));
  }
  return states;
}

function loadLattice(core: Core, spec: ModelSearchSpec, form: InputForm, search: number): number {
  const { prediction, weights, horizon, switchingCosts } = spec;
  const { levels, base } = form;
  const [modes, legs, states, terms] = [levels.length, levels[0].length, base.length, base[0].length + 1];
  const changes = levels.map((from) => levels.map((to) => dot(minus(to, from), minus(to, from))));
  const shares = changes.flatMap((row, from) =>
    row.flatMap((change, to) =>
      change > 0 && prediction.allowed?.[from][to] !== false
        ? [(switchingCosts?.[from][to] ?? 0) / change]
        : [],
    ),
  );
  const weighted = range(states).filter((i) => weights[i] > 0);
  const given = legs + horizon * weighted.length;
  const vectors = (count: number): number => core.allocate(count * VECTOR_BYTES);
  const cache = core.allocate(constants.FACTOR_SLOTS * layouts.Factors.size);
  for (let slot = 0; slot < constants.FACTOR_SLOTS; slot++) {
    core.write(layouts.Factors, cache + slot * layouts.Factors.size, {
      // The kernel reads three legs' columns, though there may be fewer legs.
      columns: vectors((horizon * legs + 2) * horizon),
      points: vectors(horizon * quads(modes) * 4),
      projection: vectors(horizon * given),
    });
  }
  const pulses = form.gains.flatMap((gain) =>
    pulseOf(form, gain, horizon).flatMap((state) => weighted.map((i) => Math.sqrt(weights[i]) * state[i])),
  );
  const motion = range(terms).map((i) => range(terms).map((j) => Number(i === j) + (base[i]?.[j] ?? 0)));
  const shortfalls = weighted.map((i) =>
    [...range(states).map((j) => -Number(i === j)), ...prediction.targets[i]].map(
      (x) => x * Math.sqrt(weights[i]),
    ),
  );
  return core.create(layouts.Lattice, {
    search,
    legs,
    input: form.input,
    levels: core.copy(Float32Array.from(levels.flatMap(inVectors))),
    perChange: shares.length > 0 ? Math.min(...shares) : 0,
    changes: core.copy(Float32Array.from(changes.flatMap(inVectors))),
    weighted: weighted.length,
    pulses: core.copy(Float64Array.from(pulses)),
    motion: core.copy(inLanes(motion)),
    shortfalls: weighted.length > 0 ? core.copy(inLanes(shortfalls)) : 0,
    cache,
    basis: core.allocate(horizon * legs * (given + horizon * legs) * 8),
    course: vectors((horizon + 1) * quads(terms)),
    z: vectors(quads(given) + 1),
    remainders: vectors(modes * quads(modes)),
    centre: vectors(horizon),
  });
}

function loadCurrents(
  core: Core,
  { prediction: { limits }, horizon }: ModelSearchSpec,
  form: InputForm,
): number {
  const width = quads(limits.length);
  const lanes = 4 * width;
  const amps = form.levels.map((levels) => {
    const change = form.base.map((_, i) =>
      dot(
        levels,
        form.gains.map((gain) => gain[i]),
      ),
    );
    return pulseOf(form, change, horizon).flatMap((state) =>
      inVectors(limits.map(({ terms }) => dot(terms, state))),
    );
  });
  /** For each lane of a row, what `pick` makes of the modes' pulses, summed over the periods so far. */
  const summed = (pulses: Row[], pick: (...values: number[]) => number): number[] => {
    const sums: number[] = [];
    for (let i = 0; i < horizon * lanes; i++)
      sums.push((sums[i - lanes] ?? 0) + pick(...pulses.map((row) => row[i])));
    return sums;
  };
  // An excess is at most twice the reach for each lane of a row, and their sum must fit an i32.
  const reach = Math.min(2 ** 23, Math.floor(2 ** 29 / (horizon * lanes)));
  const farthest = Math.max(1e-5, ...summed(amps, (...values) => Math.max(...values.map(Math.abs))));
  const scale = (reach - horizon) / farthest;
  const pulses = amps.map((row) => row.map((value) => Math.round(value * scale)));
  const rows = (count: number): number => core.allocate(count * horizon * lanes * 4);
  const ends = (end: number): number =>
    core.copy(Float32Array.from(inVectors(limits.map(({ interval }) => interval[end]))));
  return core.create(layouts.Currents, {
    width,
    length: horizon * width,
    terms: width > 0 ? core.copy(inLanes(limits.map(({ terms }) => terms))) : 0,
    lowest: ends(0),
    highest: ends(1),
    scale,
    reach,
    pulses: core.copy(Int32Array.from(pulses.flat())),
    least: core.copy(Int32Array.from(summed(pulses, Math.min))),
    most: core.copy(Int32Array.from(summed(pulses, Math.max))),
    floor: rows(1),
    ceiling: rows(1),
    moved: rows(horizon + 1),
    past: core.allocate((horizon + 1) * 4),
    bounds: core.allocate(horizon * pulses.length * 4),
    path: core.allocate(horizon * 4),
  });
}

/** The address of a sphere decoder for the exact search at `search`, or 0 if the modes change more than the input. */
export function loadDecoder(core: Core, spec: ModelSearchSpec, search: number): number {
  const form = inputFormOf(spec.prediction);
  if (!form) return 0;
  const { horizon } = spec;
  const perPeriod = (count: number): number => core.allocate(horizon * count * VECTOR_BYTES);
  return core.create(layouts.Decoder, {
    lattice: loadLattice(core, spec, form, search),
    currents: loadCurrents(core, spec, form),
    relaxation: core.create(layouts.Relaxation, {
      top: Math.max(...form.levels.flat()),
      point: perPeriod(1),
      residual: perPeriod(1),
    }),
    residuals: perPeriod(horizon),
    costs: perPeriod(quads(form.levels.length)),
    tilts: perPeriod(quads(form.levels.length)),
    path: perPeriod(1),
    best: perPeriod(1),
  });
}
