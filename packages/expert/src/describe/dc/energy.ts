import { activeTerms, type EnergyFault, isCancelled, isPassive, TOLERANCE } from "../common/passivity.js";
import { beneath, type Converter, type Mode, rolesOf, stateNames } from "./converter.js";
import { writtenIn } from "./matrices.js";

/** A mode's equations in terms of what each part holds: the output's own capacitor has only its part of a stack. */
function byParts(converter: Converter, mode: Mode): number[][] {
  const { output } = rolesOf(converter);
  const lower = beneath(converter, output);
  return writtenIn(converter, mode).map((row) =>
    row.map((k, j) => (lower.includes(j) ? k + row[output] : k)),
  );
}

/** Whether a resistance carries the currents of several states. */
export const sharesLosses = (checked: Converter): boolean =>
  checked.modes
    .map((mode) => byParts(checked, mode))
    .some(
      (rows) =>
        rows.some((_, i) => rows.some((__, j) => j < i && !isCancelled(rows, i, j))) && isPassive(rows),
    );

/** The terms that break a converter's energy balance; none for a physical circuit. Only the output feeds the load. */
export function dcEnergyFaults(checked: Converter): EnergyFault[] {
  const names = stateNames(checked);
  const { output } = rolesOf(checked);
  const feeding = [output, ...beneath(checked, output)];
  const faults: EnergyFault[] = [];
  for (const mode of checked.modes) {
    const rows = byParts(checked, mode);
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
      const expected = feeding.includes(i) ? -1 : 0;
      if (Math.abs(perIo - expected) > TOLERANCE)
        report(i, "io", perIo, `where the load makes it ${expected}·io`);
    }
  }
  return faults;
}
