// An LC filter that the source drives directly. A step of vin would charge its capacitors with any current at all.
import type { Converter } from "./converter.js";
import { coefficientsOf, storageOf, targetsOf } from "./matrices.js";
import { isSwitched, LOSSES } from "./operating-point.js";

/** The volts that each state comes to for a volt of vin, before any switching. All are zero where there is no such filter. */
export function filterVoltages(converter: Converter): number[] {
  const { states, modes } = converter;
  const chokes = coefficientsOf(converter, modes[0]).filter(
    (row, i) => states[i].unit === "A" && Math.abs(row[states.length]) > LOSSES && !isSwitched(converter, i),
  );
  return targetsOf(converter).map(({ perVin }, i) => {
    if (chokes.length === 0 || states[i].unit !== "V") return 0;
    // A capacitor that was typed with no target follows vin all the same.
    const choke = perVin === 0 && chokes.find((row) => Math.abs(row[i]) > LOSSES);
    return choke ? -Math.sign(choke[i] * choke[states.length]) : perVin;
  });
}

/** How fast vin can change in V/s, if it drives a filter: its source spares the converter's rated current to charge that. */
export function vinSlew(converter: Converter): number | undefined {
  const storage = storageOf(converter);
  const capacitance = filterVoltages(converter).reduce(
    (sum, share, i) => sum + share * share * storage[i],
    0,
  );
  return capacitance > 0 ? Math.max(...converter.limits.current.map(Math.abs)) / capacitance : undefined;
}
