// Diodes in a prediction. A current that a step has made negative has stopped at zero instead.
import { at, dot, put } from "../lanes";

@unmanaged export class Valve {
  /** The next Valve, or 0. */
  next: usize;
  /** An f32 a state: its part in the current, and how far it moves for each amp of a negative one. */
  terms: usize;
  jumps: usize;
  /** An f32 a mode, in whole vectors: 1 if the current flows through the diode, and else 0. */
  carries: usize;
}

/** For one row of states, after a step under this mode. */
@inline export function stopReverse(first: usize, row: usize, states: i32, mode: i32): void {
  for (let address = first; address; address = changetype<Valve>(address).next) {
    const valve = changetype<Valve>(address), reverse = at<f32>(valve.carries, mode) * min<f32>(dot(valve.terms, row, states), 0);
    for (let i = 0; i < states; i++) put<f32>(row, i, at<f32>(row, i) + reverse * at<f32>(valve.jumps, i));
  }
}
