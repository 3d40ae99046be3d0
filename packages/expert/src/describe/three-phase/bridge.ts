// The modes of a three-phase bridge, in the stationary frame, amplitude-invariant.
import type { Complex } from "../../math/complex.js";
import type { Model } from "../../model/model.js";
import type { Inverter } from "./inverter.js";

/** The direction of each phase. A phase's value is its product with the vector. */
export const PHASES: readonly Complex[] = [
  [1, 0],
  [-0.5, Math.sqrt(3) / 2],
  [-0.5, -Math.sqrt(3) / 2],
];

export interface Bridge {
  switches: string[];
  /**
   * `levels` counts up from N, and `voltage` is in units of vin. `perMidpoint` is what each volt of vn adds to that.
   * Phase c changes fastest.
   */
  modes: { name: string; gates: number[]; levels: number[]; voltage: Complex; perMidpoint: Complex }[];
  /** A three-level phase never goes straight between N and P. */
  allowed?: boolean[][];
  /** The steps between N and P. */
  steps: number;
}

const vectorOf = ([a, b, c]: readonly number[], divisor: number): Complex => [
  (2 * a - b - c) / (3 * divisor),
  (b - c) / (Math.sqrt(3) * divisor),
];

export function bridgeOf(kind: Inverter["bridge"]): Bridge {
  const letters = kind === "two-level" ? "NP" : "NOP";
  const [count, steps] = [letters.length, letters.length - 1];
  const modes = Array.from({ length: count ** 3 }, (_, index) => {
    const levels = [count * count, count, 1].map((place) => Math.floor(index / place) % count);
    return {
      name: levels.map((level) => letters[level]).join(""),
      // Of a three-level phase's two gates, the outer comes first: N (0,0), O (0,1), P (1,1).
      gates: levels.flatMap((level) => (steps === 1 ? [level] : [Number(level === 2), Number(level >= 1)])),
      levels,
      voltage: vectorOf(levels, steps),
      // Both rails rise by half of vn.
      perMidpoint: vectorOf(
        levels.map((level) => Number(2 * level !== steps)),
        2,
      ),
    };
  });
  return {
    switches: [..."abc"].flatMap((phase) => (steps === 1 ? [phase] : [`${phase}1`, `${phase}2`])),
    modes,
    steps,
    ...(steps > 1 && {
      allowed: modes.map((from) =>
        modes.map((to) => from.levels.every((level, i) => Math.abs(level - to.levels[i]) <= 1)),
      ),
    }),
  };
}

/** A bridge's part of a model. `phases` has each phase's current, as a coefficient for each state. */
export const bridgeModel = (
  bridge: Bridge,
  phases: number[][],
): Pick<Model, "switches" | "modes" | "allowed" | "levels" | "legs" | "deadMode" | "devices"> => ({
  switches: bridge.switches,
  modes: bridge.modes.map(({ name, gates }) => ({ name, gates })),
  allowed: bridge.allowed,
  levels: bridge.modes.map(({ levels }) => levels),
  legs: phases.map((terms, leg) => ({
    current: terms,
    gates: Array.from({ length: bridge.steps }, (_, i) => leg * bridge.steps + i),
  })),
  // A current that leaves a phase takes the diode to the lower of the two levels, and one that enters it the higher.
  deadMode: (from, to, signs) =>
    bridge.modes[from].levels.reduce(
      (index, level, leg) =>
        index * (bridge.steps + 1) +
        ((signs >> leg) & 1 ? Math.max : Math.min)(level, bridge.modes[to].levels[leg]),
      0,
    ),
  devices: bridge.steps,
});
