// The energy balance of an inverter's equations.
import { magnitude, plus } from "../../math/complex.js";
import { activeTerms, type EnergyFault, TOLERANCE } from "../common/passivity.js";
import { axesOf, equationsOf, uses } from "./equations.js";
import type { Inverter } from "./inverter.js";

/** The terms that break an inverter's energy balance; none for a physical circuit. */
export function inverterEnergyFaults(inverter: Inverter, equations = equationsOf(inverter)): EnergyFault[] {
  const { states } = inverter;
  // A flux trades power with a shaft, so only its own decay is in the balance.
  const isElectrical = (i: number, j: number): boolean =>
    i === j || (states[i].unit !== "Wb" && states[j].unit !== "Wb");
  const active = activeTerms(
    equations.flatMap(({ perState }, i) => axesOf(perState.map((k, j) => (isElectrical(i, j) ? k : [0, 0])))),
  );
  return states.flatMap(({ name }, i) => {
    const fault = (term: string, message: string): EnergyFault => ({
      mode: "any",
      state: name,
      term,
      message,
    });
    const terms = new Set([...active[2 * i], ...active[2 * i + 1]].map((axis) => states[axis >> 1].name));
    const faults = [...terms].map((term) =>
      fault(
        term,
        term === name
          ? `the equation of ${name} has a negative resistance. Check its signs`
          : `the terms that join ${term} and ${name} create or destroy energy: they must cancel. Check their signs`,
      ),
    );
    if (uses([equations[i]], "io") && magnitude(plus(equations[i].perInput.io, [1, 0])) > TOLERANCE)
      faults.push(fault("io", `the load takes its current from ${name}, so that equation must have "- io"`));
    return faults;
  });
}
