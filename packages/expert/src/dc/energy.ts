import { type Converter, rolesOf, stateNames } from "./converter.js";
import { coefficientsOf } from "./matrices.js";

/** A term of a mode that creates or destroys energy. */
export interface EnergyFault {
  mode: string;
  /** The state in whose equation the term stands. */
  state: string;
  term: string;
  message: string;
}

const TOLERANCE = 1e-9;

/**
 * The terms that break a converter's energy balance; none for a physical circuit.
 * Power that leaves one state must enter another, so the coefficients between states are skew-symmetric.
 * A state's own coefficient may be negative, which is a resistance. Only the output feeds the load.
 */
export function dcEnergyFaults(checked: Converter): EnergyFault[] {
  const names = stateNames(checked);
  const faults: EnergyFault[] = [];
  for (const mode of checked.modes) {
    const rows = coefficientsOf(checked, mode);
    const report = (i: number, term: string, value: number, remedy: string): void => {
      const message = `in mode ${mode.name}, the equation of ${names[i]} has ${value}·${term}, ${remedy}`;
      faults.push({ mode: mode.name, state: names[i], term, message });
    };
    for (const [i, row] of rows.entries()) {
      for (let j = 0; j < i; j++) {
        if (Math.abs(row[j] + rows[j][i]) <= TOLERANCE) continue;
        report(
          i,
          names[j],
          row[j],
          `but that of ${names[j]} has ${rows[j][i]}·${names[i]}: the two must cancel`,
        );
      }
      if (row[i] > TOLERANCE) report(i, names[i], row[i], "which is a negative resistance");
      const perIo = row[names.length + 1];
      const expected = i === rolesOf(checked).output ? -1 : 0;
      if (Math.abs(perIo - expected) > TOLERANCE)
        report(i, "io", perIo, `where the load makes it ${expected}·io`);
    }
  }
  return faults;
}
