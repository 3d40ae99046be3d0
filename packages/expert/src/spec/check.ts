import type { Interval } from "@fcsmpc/core-as";
import type { Spec } from "./spec.js";

/** A protection that has acted. */
export interface Trip {
  /** Its key in `protection`. */
  fault: string;
  signal: string;
  unit: Check["unit"];
  /** What the sensor read, and the level that this was beyond. */
  reading: number;
  level: number;
  /** If not, the firmware would start again by itself. */
  latches: boolean;
  /** The operating point, in words. */
  where: string;
}

/** One quantity of the spec, at the place in a run where it was worst. */
export interface Check {
  /** The key of the spec. An excursion is an overshoot or a dip, and "current" is the safe interval. */
  name:
    | Exclude<keyof Spec, "excursion">
    | "overshoot"
    | "dip"
    | "noLoad"
    | "minimumLoad"
    /** No run gives it any more, as diodes block. */
    | "diode"
    | "current"
    | "trip"
    | "divergence";
  /** For a trip: what it read. The check's own values are the time. */
  trip?: Trip;
  /** For harmonics: the order that is nearest its limit. */
  order?: number;
  /** What was measured, such as "vo". */
  signal: string;
  unit: "V" | "A" | "Wb" | "s" | "Hz" | "%" | "Nm" | "rpm" | "rad/s" | "";
  /** Its least and its greatest value there. */
  measured: Interval;
  /** The same over all the places that this check stands for, if any went further. A default limit differs between them. */
  extremes?: Interval;
  target: number;
  /** How far from the target it may lie. Null if the spec sets no limit. */
  limit: number | null;
  /** The widest limit at any of those places, if the circuit's ripple widened the default. */
  widenedTo?: number;
  /** For a settling time: the output had not settled when its inputs changed again, so the time is only a lower bound. With no load: it was still rising. */
  unsettled?: true;
  /** How far from the target the circuit alone puts it, where that is known. */
  floor?: number;
  passed: boolean;
  /** The operating point and the time, in words. */
  where: string;
  /** Why no controller could hold that operating point, if none could. */
  unreachable?: string;
  /** If it failed: where in the ranges no controller could meet this limit, and the remedy, in words. */
  circuitFault?: string;
}

/** A check before it is judged, and given its place. */
export type Reading = Omit<Check, "passed" | "where">;

export const deviationOf = ({ measured: [low, high], target }: Reading): number =>
  Math.max(high - target, target - low);

/** Above 1 fails. With no limit, it only ranks the readings of one quantity. */
export const severityOf = (reading: Reading): number => deviationOf(reading) / (reading.limit ?? 1e15);

const isWorse = (check: Check, than: Check): boolean =>
  (Number(than.passed) - Number(check.passed) ||
    Number(check.unsettled ?? 0) - Number(than.unsettled ?? 0) ||
    severityOf(check) - severityOf(than)) > 0;

export const judged = (reading: Reading, where: string): Check => ({
  ...reading,
  passed: severityOf(reading) <= 1 && !(reading.unsettled && reading.limit !== null),
  where,
});

/** Whether it stands for the early end of a run, and is no measurement against a limit. */
export const endsRun = ({ name }: Reading): boolean => name === "divergence" || name === "trip";

/** Of a run that diverged, or that a trip ended. */
export const divergenceCheck = (time: number, scenario = "a run", trip?: Trip): Check => ({
  ...(trip ? { name: "trip", signal: trip.signal, trip } : { name: "divergence", signal: "" }),
  unit: "s",
  measured: [time, time],
  target: 0,
  limit: null,
  passed: false,
  where: trip ? `${trip.where}; ${scenario}` : scenario,
});

const ORDER: Check["name"][] = [
  "divergence",
  "trip",
  "speed",
  "torque",
  "torqueRipple",
  "flux",
  "thd",
  "harmonics",
  "fundamental",
  "band",
  "meanError",
  "noLoad",
  "minimumLoad",
  "balance",
  "sharing",
  "interleaving",
  "swing",
  "current",
  "switchingFrequency",
  "startup",
  "overshoot",
  "dip",
  "settling",
];

export const keyOf = ({ name, signal }: Reading): string => `${name} ${signal}`;

export const extremesOf = ({ extremes, measured }: Check): Interval => extremes ?? measured;

export const union = (a: Interval, b: Interval): Interval => [Math.min(a[0], b[0]), Math.max(a[1], b[1])];

/** The worse of two checks of one quantity. It keeps what either knows of the extremes and of a widened limit. */
function merged(a: Check, b: Check): Check {
  const worse = isWorse(b, a) ? b : a;
  const [own, extremes] = [extremesOf(worse), union(extremesOf(a), extremesOf(b))];
  const widenedTo = Math.max(a.widenedTo ?? 0, b.widenedTo ?? 0);
  // Each order of the harmonics has a limit of its own, so their extremes say nothing.
  const isWider = !worse.order && (extremes[0] < own[0] || extremes[1] > own[1]);
  return isWider || widenedTo > (worse.widenedTo ?? 0)
    ? { ...worse, ...(isWider && { extremes }), ...(widenedTo > 0 && { widenedTo }) }
    : worse;
}

/** The worst check of each quantity, in an order that suits a table. */
export function worstChecks(checks: Iterable<Check>): Check[] {
  const worst = new Map<string, Check>();
  for (const check of checks) {
    const known = worst.get(keyOf(check));
    worst.set(keyOf(check), known ? merged(known, check) : check);
  }
  return [...worst.values()].sort((a, b) => ORDER.indexOf(a.name) - ORDER.indexOf(b.name));
}

/** Of each quantity, the very check that comes first in an order: by default, the worst. */
export function firstChecks(checks: readonly Check[], isBefore = isWorse): Check[] {
  const first = new Map<string, Check>();
  for (const check of checks) {
    const known = first.get(keyOf(check));
    if (!known || isBefore(check, known)) first.set(keyOf(check), check);
  }
  return [...first.values()];
}

/** The few checks from which `worstChecks` gives what it gives from all of them. */
export const decisiveChecks = (checks: readonly Check[]): Set<Check> =>
  new Set([
    ...firstChecks(checks),
    ...firstChecks(checks, (check, than) => extremesOf(check)[0] < extremesOf(than)[0]),
    ...firstChecks(checks, (check, than) => extremesOf(check)[1] > extremesOf(than)[1]),
    ...firstChecks(checks, (check, than) => (check.widenedTo ?? 0) > (than.widenedTo ?? 0)),
  ]);

/** A limit that is set, or else the default, which widens up to `widest` to what the ripple needs. */
export function limitOf(
  set: number | undefined,
  { usual, needed, widest }: Record<"usual" | "needed" | "widest", number>,
): { limit: number; widenedTo?: number } {
  if (set !== undefined || !(needed > usual)) return { limit: set ?? usual };
  const limit = Math.min(needed, widest);
  return { limit, widenedTo: limit };
}
