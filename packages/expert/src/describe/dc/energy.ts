import { activeTerms, type EnergyFault, isCancelled, isPassive, TOLERANCE } from "../common/passivity.js";
import { type Converter, rolesOf, stateNames } from "./converter.js";
import { coefficientsOf } from "./matrices.js";

/** Whether a resistance carries the currents of several states. */
export const sharesLosses = (checked: Converter): boolean =>
  checked.modes
    .map((mode) => coefficientsOf(checked, mode))
    .some(
      (rows) =>
        rows.some((_, i) => rows.some((__, j) => j < i && !isCancelled(rows, i, j))) && isPassive(rows),
    );

/** The terms that break a converter's energy balance; none for a physical circuit. Only the output feeds the load. */
export function dcEnergyFaults(checked: Converter): EnergyFault[] {
  const names = stateNames(checked);
  const faults: EnergyFault[] = [];
  for (const mode of checked.modes) {
    const rows = coefficientsOf(checked, mode);
    const active = activeTerms(rows);
    const report = (i: number, term: string, value: number, remedy: string): void => {
      const message = `in mode ${mode.name}, the equation of ${names[i]} has ${value}·${term}, ${remedy}`;
      faults.push({ mode: mode.name, state: names[i], term, message });
    };
    for (const [i, row] of rows.entries()) {
      for (const j of active[i]) {
        const counterpart = `but that of ${names[j]} has ${rows[j][i]}·${names[i]}: the two must cancel`;
        report(i, names[j], row[j], i === j ? "which is a negative resistance" : counterpart);
      }
      const perIo = row[names.length + 1];
      const expected = i === rolesOf(checked).output ? -1 : 0;
      if (Math.abs(perIo - expected) > TOLERANCE)
        report(i, "io", perIo, `where the load makes it ${expected}·io`);
    }
  }
  return faults;
}
