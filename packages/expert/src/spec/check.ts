import type { Interval } from "@fcsmpc/core-as";
import type { Spec } from "./spec.js";

/** One quantity of the spec, at the place in a run where it was worst. */
export interface Check {
  /** The key of the spec. An excursion is an overshoot or a dip, and "current" is the safe interval. */
  name:
    | Exclude<keyof Spec, "excursion">
    | "overshoot"
    | "dip"
    | "interleaving"
    | "diode"
    | "current"
    | "divergence";
  /** What was measured, such as "vo". */
  signal: string;
  unit: "V" | "A" | "s" | "Hz" | "%";
  /** Its least and its greatest value. */
  measured: Interval;
  target: number;
  /** How far from the target it may lie. Null if the spec sets no limit. */
  limit: number | null;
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
  check.passed === than.passed ? severityOf(check) > severityOf(than) : than.passed;

export const judged = (reading: Reading, where: string): Check => ({
  ...reading,
  passed: severityOf(reading) <= 1,
  where,
});

export const divergenceCheck = (time: number, scenario = "a run"): Check => ({
  name: "divergence",
  signal: "",
  unit: "s",
  measured: [time, time],
  target: 0,
  limit: null,
  passed: false,
  where: scenario,
});

const ORDER: Check["name"][] = [
  "divergence",
  "thd",
  "fundamental",
  "band",
  "meanError",
  "balance",
  "sharing",
  "interleaving",
  "diode",
  "current",
  "switchingFrequency",
  "overshoot",
  "dip",
  "settling",
];

export const keyOf = ({ name, signal }: Reading): string => `${name} ${signal}`;

/** The worst check of each quantity, in an order that suits a table. */
export function worstChecks(checks: Iterable<Check>): Check[] {
  const worst = new Map<string, Check>();
  for (const check of checks) {
    const known = worst.get(keyOf(check));
    if (!known || isWorse(check, known)) worst.set(keyOf(check), check);
  }
  return [...worst.values()].sort((a, b) => ORDER.indexOf(a.name) - ORDER.indexOf(b.name));
}
