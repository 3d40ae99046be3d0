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

const isCancelled = (rows: number[][], i: number, j: number): boolean =>
  Math.abs(rows[i][j] + rows[j][i]) <= TOLERANCE;

/** Whether the states lose power whatever their values: Cholesky's pivots of the symmetric part are all negative. */
function isPassive(rows: number[][]): boolean {
  const slack = TOLERANCE * Math.max(1, ...rows.map((row, i) => -row[i]));
  const losses = rows.map((row, i) => rows.map((other, j) => (i === j ? slack : 0) - row[j] - other[i]));
  return losses.every((pivot, k) => {
    for (const row of losses.slice(k + 1))
      for (let j = row.length - 1; j >= k; j--) row[j] -= (row[k] / pivot[k]) * pivot[j];
    return pivot[k] > 0;
  });
}

/** Whether a resistance carries the currents of several states. */
export const sharesLosses = (checked: Converter): boolean =>
  checked.modes
    .map((mode) => coefficientsOf(checked, mode))
    .some(
      (rows) =>
        rows.some((_, i) => rows.some((__, j) => j < i && !isCancelled(rows, i, j))) && isPassive(rows),
    );

/**
 * The terms that break a converter's energy balance; none for a physical circuit.
 * Power that leaves one state must enter another, so the coefficients between states are skew-symmetric,
 * but for resistances, which may only take power. Only the output feeds the load.
 */
export function dcEnergyFaults(checked: Converter): EnergyFault[] {
  const names = stateNames(checked);
  const faults: EnergyFault[] = [];
  for (const mode of checked.modes) {
    const rows = coefficientsOf(checked, mode);
    const isLossy = isPassive(rows);
    const report = (i: number, term: string, value: number, remedy: string): void => {
      const message = `in mode ${mode.name}, the equation of ${names[i]} has ${value}·${term}, ${remedy}`;
      faults.push({ mode: mode.name, state: names[i], term, message });
    };
    for (const [i, row] of rows.entries()) {
      for (let j = 0; j < i; j++) {
        if (isLossy || isCancelled(rows, i, j)) continue;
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
