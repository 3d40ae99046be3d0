import {
  type Check,
  type Converter,
  type CoreController,
  createSimulator,
  DivergenceError,
  type Episode,
  type Metrics,
} from "@fcsmpc/expert";
import type { Run } from "../../src/waveforms/data.js";
import { PERIODS } from "./episode.js";

/** The runs always come in this order. */
export const RUN_NAMES = ["expert", "policy"];

/** A run's waveforms, up to its end or to where it diverged. */
export interface Recording extends Run {
  metrics?: Metrics;
  checks?: Check[];
  /** The share of periods in which the teacher would have picked the same mode. */
  agreement?: number;
  /** When and how it diverged. */
  divergence?: string;
}

export function record(
  converter: Converter,
  controller: CoreController,
  episode: Episode,
  teacher?: CoreController,
): Recording {
  const states = converter.states.map(() => new Float64Array(PERIODS));
  const modes = new Uint8Array(PERIODS);
  let length = 0;
  // Streamed, as only a stream gives the periods before a divergence.
  const chunks = createSimulator(converter, controller, { teacher }).stream(episode);
  try {
    let next = chunks.next();
    for (; !next.done; next = chunks.next()) {
      const { trace, step } = next.value;
      for (const [i, { name }] of converter.states.entries())
        states[i].set(trace?.signals[name] ?? [], length);
      modes.set(trace?.modes ?? [], length);
      length = step;
    }
    const { metrics, checks, confusion } = next.value;
    const agreeing = confusion?.reduce((sum, row, mode) => sum + row[mode], 0);
    return { states, modes, metrics, checks, agreement: agreeing && agreeing / length };
  } catch (error) {
    if (!(error instanceof DivergenceError)) throw error;
    return {
      states: states.map((values) => values.slice(0, length)),
      modes: modes.slice(0, length),
      divergence: error.message,
    };
  }
}

/** A row a period, with every digit. Modes are numbered from 0, and a run that diverged leaves its cells empty. */
export function toCsv({ states, period }: Converter, runs: readonly Recording[]): string {
  const names = [...states.map(({ name }) => name), "mode"];
  const head = ["t", ...runs.flatMap((_, run) => names.map((name) => `${RUN_NAMES[run]}_${name}`))];
  const columns = runs.flatMap((run) => [...run.states, run.modes]);
  const rows = Array.from({ length: PERIODS }, (_, k) => [
    Number((k * period).toPrecision(12)),
    ...columns.map((column) => column[k]),
  ]);
  return `${[head, ...rows].join("\n")}\n`;
}
