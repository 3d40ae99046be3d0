// A rotor's speed is a constant of the equations, and does not follow the frequency.
import { over, times } from "../../math/complex.js";
import { short } from "../../model/model.js";
import { bridgeState, equationsOf, type VectorEquation } from "./equations.js";
import type { Inverter } from "./inverter.js";
import { dependenciesIn } from "./usage.js";

/**
 * The slip of the greatest torque, in rad/s. It is the rate at which the rotor's flux decays while the stator's is held:
 * Rr/(σ·Lr) in an induction machine.
 */
function pullOutSlip(equations: readonly VectorEquation[], rotor: number): number {
  const { storage, perState } = equations[rotor];
  const throughStator = equations.map((stator, i) =>
    i === rotor ? 0 : times(over(stator.perState[rotor], perState[rotor]), perState[i])[0] / stator.storage,
  );
  return Math.abs(throughStator.reduce((sum, rate) => sum + rate, perState[rotor][0] / storage));
}

/** Where a frequency is so far from a rotor's speed that the machine loses its flux and its torque. */
export function* slipFaults(inverter: Inverter): Generator<string> {
  const { states, components, nominal, ranges } = inverter;
  const [equations, namesIn] = [equationsOf(inverter), dependenciesIn(inverter)];
  const inHertz = (omega: number): number => short(omega / (2 * Math.PI));
  for (const [i, { storage, perState }] of equations.entries()) {
    // A state that turns by itself, away from the bridge, is a rotor's.
    const speed = perState[i][1] / storage;
    if (speed === 0 || i === bridgeState(equations)) continue;
    const most = pullOutSlip(equations, i);
    const speeds = namesIn(states[i].equation).filter((name) =>
      namesIn(name).every((each) => !Object.hasOwn(components, each)),
    );
    const place = speeds.map((name) => `parameters.${name}`).join(" or ") || "that equation";
    for (const [key, values] of Object.entries({
      nominal: [nominal.frequency],
      ranges: ranges.frequency ?? [],
    }))
      for (const hertz of values.filter((each) => Math.abs(2 * Math.PI * each - speed) > most))
        yield `${key}.frequency has ${short(hertz)} Hz, but the rotor's speed is fixed at ${inHertz(speed)} Hz by the equation of ${states[i].name}. Beyond a slip of ${inHertz(most)} Hz the machine loses its flux and its torque. Keep the frequency within that slip, or set the speed in ${place}, in electrical rad/s`;
  }
}
