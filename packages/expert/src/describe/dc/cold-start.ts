// Where a converter's states stand before any switching.
import { beneath, type Converter, rolesOf } from "./converter.js";
import { diodeNames } from "./diodes.js";
import { filterVoltages } from "./input-filter.js";
import { coefficientsOf, storageOf } from "./matrices.js";
import { currentGains, directionOf, LOSSES } from "./operating-point.js";
import { hasRamp } from "./set-point.js";

/** Whether the current always comes from vin, and in some mode goes straight to the output, as a boost's does. */
function reachesOutput(converter: Converter, tolerance: number): boolean {
  const { states, modes } = converter;
  const { current, output } = rolesOf(converter);
  const rows = modes.map((mode) => coefficientsOf(converter, mode)[current]);
  const isPresent = (k: number): boolean => Math.abs(k) > tolerance;
  return (
    rows.every((row) => !isPresent(directionOf(converter) * row[states.length] - 1)) &&
    rows.some((row) => states.every(({ unit }, j) => unit === "A" || isPresent(row[j]) === (j === output)))
  );
}

/** Whether it is a boost with no resistance but its inductor's. */
function isPlainBoost(converter: Converter): boolean {
  const { states, modes } = converter;
  const { current, output } = rolesOf(converter);
  const isStraight = (row: number[]): boolean =>
    row.every((k, j) => (k !== 0) === (j === output || j === states.length) || j === current);
  return (
    currentGains(converter).perIo === 0 &&
    reachesOutput(converter, 0) &&
    modes.some((mode) => isStraight(coefficientsOf(converter, mode)[current]))
  );
}

/**
 * Each state's share of vin in a cold start. A ramp begins once the input has come up, and has charged a boost's output
 * and each capacitor that follows it. Any other run starts as the input is switched on, and only a filter and a boost that is plain or has diodes are charged.
 */
export function restingShares(converter: Converter): number[] {
  const isRamped = hasRamp(converter);
  const isCharged =
    isRamped || diodeNames(converter).length > 0 ? reachesOutput(converter, LOSSES) : isPlainBoost(converter);
  // Into an empty filter, vin would be a step.
  const filtered = filterVoltages(converter);
  // Capacitors in series take the same charge.
  const [{ output }, storage] = [rolesOf(converter), storageOf(converter)];
  const stack = [output, ...beneath(converter, output)];
  return converter.states.map(({ unit, target }, i) =>
    stack.includes(i)
      ? Number(isCharged) * (storage[output] / storage[i])
      : isRamped && unit === "V"
        ? (target.vin ?? 0)
        : filtered[i],
  );
}
