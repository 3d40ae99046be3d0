import type { Objective } from "./objective.js";

/** How the weight follows the excess of switching: at once, and for each step that it lasts. */
const GAINS = { proportional: 6, integral: 0.2, smoothing: 0.1 };

const moved = (weight: number, by: number): number => (by > 0 ? weight * (1 + by) : weight / (1 - by));

/** The distortion of a rotating output is traded against its switching. So its weight moves, to hold the switching where it is wanted. */
export class SwitchingHold {
  /** For the next step. */
  objective: Objective;
  #settled: number;
  #excess = 0;

  constructor(objective: Objective) {
    this.objective = objective;
    this.#settled = objective.switchingWeight;
  }

  /** After a step, from the gate changes of its episodes. */
  follow(changes: number, wanted: number): void {
    if (!(wanted > 0)) return;
    this.#excess += GAINS.smoothing * (changes / wanted - 1 - this.#excess);
    this.#settled = moved(this.#settled, GAINS.integral * this.#excess);
    this.objective = {
      ...this.objective,
      switchingWeight: moved(this.#settled, GAINS.proportional * this.#excess),
    };
  }

  /** With the weight that it has come to. */
  get settled(): Objective {
    return { ...this.objective, switchingWeight: this.#settled };
  }
}
