// What the page and the reports draw of a converter's runs.
import type { Episode } from "@fcsmpc/expert";
import {
  type Cycles,
  dot,
  type Feature,
  groupsOf,
  type HarmonicLimits,
  holdsOf,
  type Model,
  PHASES,
  percentsOf,
  segmentsOf,
} from "@fcsmpc/expert/internal";
import type { ModeRow, Spectra, State } from "../waveforms/data.js";
import { milliseconds } from "../waveforms/range.js";
import { shownUnit } from "./drive.js";
import { interleaved, spectrumOf } from "./spectrum.js";

export const PHASE_NAMES = ["a", "b", "c"];
/** A converter with more modes gets a row for each gate. */
const MOST_MODE_ROWS = 8;
const MOST_CYCLES = 10;
/** The spectra end at a round frequency, below which each has this share of its distortion's power. */
const SHOWN_POWER = 0.99;

/** What a run's columns hold: the states, and then the vin of a regulated link, or a machine's torque and speed. */
export const drawnFeatures = ({ features, layout, link, shaft }: Model): Feature[] => [
  ...features.slice(0, layout.states),
  ...(link ? [features[layout.vin]] : []),
  ...(features[layout.flux ?? -1] ? [features[layout.flux ?? -1]] : []),
  ...(shaft?.outputs ?? []),
];

const drawnPairs = ({ pairs, layout }: Model): number[] => pairs.filter((first) => first < layout.states);

/** A panel for each column, or for each vector. */
export function panelsOf(model: Model): State[] {
  const pairs = drawnPairs(model);
  return drawnFeatures(model).flatMap(({ quantity: name, unit }, i) =>
    pairs.includes(i - 1)
      ? []
      : { name, unit: shownUnit(unit).unit, ...(pairs.includes(i) && { phases: PHASE_NAMES }) },
  );
}

/** The lines of those panels, from the columns. */
export const linesOf = (model: Model, states: readonly Float64Array[]): Float64Array[] =>
  states.flatMap((values, i) => {
    const pairs = drawnPairs(model);
    if (pairs.includes(i))
      return PHASES.map(([a, b]) => values.map((alpha, k) => a * alpha + b * states[i + 1][k]));
    const { size } = shownUnit(drawnFeatures(model)[i].unit);
    return pairs.includes(i - 1) ? [] : [size === 1 ? values : values.map((value) => value / size)];
  });

/** The state whose current the switches carry. Of a vector, its α part. */
export const switchedState = ({ legs }: Model): number => legs[0].current.findIndex((term) => term !== 0);

/** The letters of a phase's levels, from the lowest up. */
export const levelNames = ({ modes }: Model): string[] => [...new Set(modes.map(({ name }) => name[0]))];

/** Rows for the levels of each phase, or for the gates. None where a row for each mode reads better. */
export function modeRowsOf(model: Model): ModeRow[] | undefined {
  const { rotation, levels, switches } = model;
  if (!levels) return undefined;
  const row = (name: string, leg: number, level: number): ModeRow => ({
    name,
    modes: [...levels.keys()].filter((mode) => levels[mode][leg] === level),
  });
  if (rotation)
    return PHASE_NAMES.flatMap((phase, leg) =>
      levelNames(model)
        .map((letter, level) => row(`${phase}: ${letter}`, leg, level))
        .reverse(),
    );
  return levels.length > MOST_MODE_ROWS ? switches.map((name, i) => row(`${name} = 1`, i, 1)) : undefined;
}

/** The last cycles of the hold that is steady for the most cycles, and the last such hold. */
function steadyCycles(model: Model, { profile, duration, start = "steady" }: Episode) {
  const last = Math.round(duration / model.period) - 1;
  const holds = [...holdsOf(model, segmentsOf(profile, model.period))];
  const candidates = holds.map((hold, i) => {
    const end = Math.min(holds[i + 1]?.start ?? last, last);
    const steady = end - hold.still - model.settlingSteps(i === 0 && start !== "steady");
    const length = 1 / ((hold.frequency ?? 0) * model.period);
    const count = Math.min(Math.floor(steady / length + 1e-9), MOST_CYCLES);
    // The margin keeps rounding from reaching past the end.
    const cycles: Cycles = { start: end - count * length - 1e-6, length, count };
    return { hold, cycles };
  });
  return candidates.reduce((best, each) => (each.cycles.count >= best.cycles.count ? each : best));
}

/** The entry up to which a spectrum has `SHOWN_POWER` of its power. */
function extentOf(amplitudes: readonly number[]): number {
  let rest = SHOWN_POWER * dot(amplitudes, amplitudes);
  return amplitudes.findIndex((value) => {
    rest -= value * value;
    return rest <= 0;
  });
}

const GROUPS_NOTE =
  "The steps are the harmonic groups: each sums the lines around its order, in the worst phase. The dashed line is their limit.";

const rounded = (values: readonly number[]): number[] => values.map((value) => Number(value.toPrecision(4)));

/** The spectra of a rotating output, in runs of one checked episode. Each run has a column a state. */
export function spectraOf(
  model: Model,
  episode: Episode,
  runs: readonly (readonly Float64Array[])[],
): Spectra | undefined {
  const { layout, features, period, rotation, harmonicLimits: limits } = model;
  if (!rotation || model.shaft) return undefined;
  const title = `Spectrum of ${features[layout.output].quantity} (% of the ${limits ? "rated amplitude" : "fundamental"})`;
  const { hold, cycles } = steadyCycles(model, episode);
  const { start, length, count } = cycles;
  if (count < 1) return { title, note: "The run is never steady for a whole cycle.", spacing: 1, runs: [] };
  const spacing = 1 / (count * length * period);
  const spectra = runs.map(
    (states) =>
      spectrumOf(states[layout.output], states[layout.output + 1], cycles, limits?.rated)?.with(count, 0) ??
      [],
  );
  const extent =
    spacing *
    (limits ? Math.max(10, limits.percents.length) * count : Math.max(10 * count, ...spectra.map(extentOf)));
  const decade = 10 ** Math.floor(Math.log10(extent));
  const entries = Math.round((decade * Math.ceil(extent / decade)) / spacing) + 1;
  const groupsIn = (states: readonly Float64Array[], limits: HarmonicLimits): number[] => {
    const samples = interleaved(states[layout.output], states[layout.output + 1]);
    return rounded(percentsOf(groupsOf(samples, cycles, limits.percents.length), limits));
  };
  const [from, to] = [start, start + count * length].map((step) => milliseconds(step * period, period));
  return {
    title,
    note: `Over ${count} steady ${count > 1 ? "cycles" : "cycle"}, from ${from} to ${to} ms, at ${model.describe(hold)}. The fundamental is left out.${limits ? ` ${GROUPS_NOTE}` : ""}`,
    spacing,
    runs: spectra.map((values) => rounded(values.slice(0, entries))),
    harmonics: limits && {
      entries: count,
      limits: limits.percents.map((limit) => (Number.isFinite(limit) ? limit : null)),
      runs: runs.map((states, run) => (spectra[run].length > 0 ? groupsIn(states, limits) : [])),
    },
  };
}
