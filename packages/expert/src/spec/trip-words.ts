import { figure } from "../math/figure.js";
import type { Trip } from "./check.js";

/** What a trip read, as a clause. */
export function describeTrip({ fault, signal, unit, reading, level, latches }: Trip): string {
  const side = reading > level ? "above" : "below";
  const cause = `${signal} read ${figure(reading, 4)} ${unit}, ${side} the ${figure(level, 4)} ${unit} of protection.${fault}`;
  return latches
    ? cause
    : `${cause}. The firmware would turn all gates off and then start again, which is not simulated`;
}
