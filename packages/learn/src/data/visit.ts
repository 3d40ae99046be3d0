import { type Converter, type Episode, InputError, type Simulator, type Trace } from "@fcsmpc/expert";
import { ratingsOf } from "@fcsmpc/expert/internal";

/** Past this many times a state's rating the converter is lost, and there is nothing to learn. */
const LOST = 2;

/** Runs a short episode, and returns its trace with the number of samples before the converter was lost. */
export function visit(
  converter: Converter,
  simulator: Simulator,
  episode: Episode,
): { trace: Trace; usable: number } {
  // The episode is one chunk, and a stream yields a chunk even when the run diverges in it.
  const [chunk] = simulator.stream(episode);
  if (simulator.unproven > 0) {
    throw new InputError(
      "the exact expert ran into expert.maxExpansions, so its labels may not be optimal: raise that, shorten the horizon, or use beam search",
    );
  }
  const trace = chunk.trace as Trace;
  let usable = trace.modes.length;
  for (const [i, rating] of ratingsOf(converter).entries()) {
    const values = trace.signals[converter.states[i].name];
    for (let step = 0; step < usable; step++) if (Math.abs(values[step]) > LOST * rating) usable = step;
  }
  return { trace, usable };
}
