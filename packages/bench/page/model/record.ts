import {
  type AnyConverter,
  type Check,
  createSimulator,
  DivergenceError,
  type Episode,
  type Excursion,
  type Metrics,
} from "@fcsmpc/expert";
import { type AnyController, type Model, modelOf } from "@fcsmpc/expert/internal";
import { drawnFeatures } from "../../src/view/index.js";

/** The runs always come in this order. */
export const RUN_NAMES = ["expert", "policy"];

/** A run's waveforms, up to its end or to where it diverged. */
export interface Recording {
  /** A column for each of the model's states, and for a regulated link. */
  states: Float64Array[];
  modes: Uint8Array;
  metrics?: Metrics;
  checks?: Check[];
  excursions?: Excursion[];
  /** The share of periods in which the teacher would have picked the same mode. */
  agreement?: number;
  /** When and how it diverged. */
  divergence?: string;
  /** Whether it was the protection that ended it. */
  hasTripped?: boolean;
}

/** A word for a run that ended early. */
export const endingOf = ({ hasTripped }: Recording): string => (hasTripped ? "tripped" : "diverged");

const stateNames = (model: Model): string[] => drawnFeatures(model).map(({ name }) => name);

export function record(
  converter: AnyConverter,
  controller: AnyController,
  episode: Episode,
  teacher?: AnyController,
): Recording {
  const [names, periods] = [stateNames(modelOf(converter)), Math.round(episode.duration / converter.period)];
  const states = names.map(() => new Float64Array(periods));
  const modes = new Uint8Array(periods);
  let length = 0;
  // Streamed, as only a stream gives the periods before a divergence.
  const chunks = createSimulator(converter, controller, { teacher }).stream(episode);
  try {
    let next = chunks.next();
    for (; !next.done; next = chunks.next()) {
      const { trace, step } = next.value;
      for (const [i, name] of names.entries()) states[i].set(trace?.signals[name] ?? [], length);
      modes.set(trace?.modes ?? [], length);
      length = step;
    }
    const { metrics, checks, excursions, confusion } = next.value;
    const agreeing = confusion?.reduce((sum, row, mode) => sum + row[mode], 0);
    return { states, modes, metrics, checks, excursions, agreement: agreeing && agreeing / length };
  } catch (error) {
    if (!(error instanceof DivergenceError)) throw error;
    return {
      states: states.map((values) => values.slice(0, length)),
      modes: modes.slice(0, length),
      divergence: error.message,
      hasTripped: error.trip !== undefined,
    };
  }
}

/** A row a period, with every digit. Modes are numbered from 0, and a run that diverged leaves its cells empty. */
export function toCsv(model: Model, runs: readonly Recording[]): string {
  const names = [...stateNames(model), "mode"];
  const head = ["t", ...runs.flatMap((_, run) => names.map((name) => `${RUN_NAMES[run]}_${name}`))];
  const columns = runs.flatMap((run) => [...run.states, run.modes]);
  const rows = Array.from({ length: Math.max(...runs.map(({ modes }) => modes.length)) }, (_, k) => [
    Number((k * model.period).toPrecision(12)),
    ...columns.map((column) => column[k]),
  ]);
  return `${[head, ...rows].join("\n")}\n`;
}
