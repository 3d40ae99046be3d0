import { CHUNK_STEPS } from "@fcsmpc/core-as";
import { type AnyConverter, type Episode, InputError, type Trace } from "@fcsmpc/expert";
import { type AnySimulator, modelOf, Simulator } from "@fcsmpc/expert/internal";

/** Past this many times a state's rating the converter is lost, and there is nothing to learn. */
const LOST = 2;

export interface Visit {
  trace: Trace;
  /** The samples before the converter was lost. */
  usable: number;
}

/** Runs an episode, a chunk at a time, until it ends or the converter is lost. */
export function* visit(converter: AnyConverter, simulator: AnySimulator, episode: Episode): Generator<Visit> {
  // A stream yields a chunk even when the run diverges in it, and a run is lost before it diverges.
  const before = simulator.unproven;
  for (const chunk of Simulator.unjudged(simulator, episode)) {
    // A policy may stray to where the search cannot finish. That episode teaches nothing, and is no fault of the expert.
    if (simulator.unproven > before && chunk.trace?.teacherModes) return;
    if (simulator.unproven > before) {
      throw new InputError(
        "the exact expert ran into expert.maxExpansions, so its labels may not be optimal: raise that, shorten the horizon, or use beam search",
      );
    }
    const trace = chunk.trace as Trace;
    let usable = trace.modes.length;
    const { features, layout } = modelOf(converter);
    for (const { name, rating } of features.slice(0, layout.states)) {
      const values = trace.signals[name];
      for (let step = 0; step < usable; step++) if (Math.abs(values[step]) > LOST * rating) usable = step;
    }
    yield { trace, usable };
    if (usable < trace.modes.length || (usable < CHUNK_STEPS && chunk.step < chunk.steps)) return;
  }
}
