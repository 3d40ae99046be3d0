// A check in words, as the tables and the sentences of a verdict have it.
import { figure } from "../math/figure.js";
import { type Check, endsRun } from "../spec/check.js";
import { describeTrip } from "../spec/trip-words.js";

const QUANTITIES: Record<Check["name"], (signal: string, check: Check) => string> = {
  divergence: () => "divergence",
  trip: (signal) => `${signal}, trip`,
  thd: (output) => `${output}, THD in % of rated`,
  torque: () => "torque, error of its mean",
  torqueRipple: () => "torque, rms ripple",
  flux: () => "flux, mean",
  speed: () => "speed, steady",
  harmonics: (output, { order }) => `${output}, worst harmonic (order ${order}) in % of rated`,
  fundamental: (output) => `${output}, fundamental's error`,
  band: (vo) => `${vo}, steady`,
  meanError: (vo) => `${vo}, mean`,
  noLoad: (vo) => `${vo}, with no load`,
  minimumLoad: () => "minimum load",
  // A midpoint's mean is 0 by symmetry, however far it swings.
  balance: (capacitor, { target }) => `${capacitor}, ${target === 0 ? "steady" : "mean"}`,
  sharing: (phases) => `${phases}, means`,
  interleaving: (phases) => `${phases}, ripple of their sum`,
  swing: (state) => `${state}, steady swing`,
  diode: (diode) => `${diode}, reverse current`,
  current: (current) => `${current}, extremes`,
  switchingFrequency: () => "switching frequency",
  startup: (vo) => `${vo}, peak at start-up`,
  overshoot: (vo) => `${vo}, peak after a step`,
  dip: (vo) => `${vo}, dip after a step`,
  settling: (vo) => `${vo}, time to its band`,
};

export const quantityOf = (check: Check): string => QUANTITIES[check.name](check.signal, check);

/** One value or a range, with its unit. */
export function shown({ unit, name }: Pick<Check, "unit"> & { name?: string }, ...values: number[]): string {
  const [scale, prefix] =
    unit === "Hz" ? [1e-3, "k"] : unit === "s" || name === "minimumLoad" ? [1e3, "m"] : [1, ""];
  // Rounding noise about zero, or a diode's last tick, would be printed with an exponent.
  const least = 2e-4 * Math.max(...values.map(Math.abs));
  const texts = values.map((value) =>
    figure(Math.abs(value) < least ? 0 : Number((scale * value).toFixed(6)), prefix || unit === "%" ? 3 : 4),
  );
  return `${[...new Set(texts)].join(" to ")}${unit === "%" ? "" : " "}${prefix}${unit}`;
}

export function measuredOf(check: Check): string {
  if (check.name === "noLoad" && check.unsettled)
    return `${shown(check, ...check.measured)}, and still rising`;
  const lead = endsRun(check) ? "at " : check.unsettled ? "did not settle in " : "";
  return lead + shown(check, ...check.measured);
}

export function allowedOf(check: Check): string {
  const { name, target, limit } = check;
  if (limit === null) return endsRun(check) ? "none" : "not set";
  if (name === "dip") return `from ${shown(check, target - limit)}`;
  if (
    name === "overshoot" ||
    name === "startup" ||
    (target === 0 && !["current", "sharing", "balance", "speed"].includes(name))
  )
    return `up to ${shown(check, target + limit)}`;
  return shown(check, target - limit, target + limit);
}

/** What a check that failed has found, as a clause. */
export const describeFailure = (check: Check): string =>
  check.trip
    ? `the protection trips ${measuredOf(check)} (${check.where}): ${describeTrip(check.trip)}`
    : check.name === "divergence"
      ? `the run diverges ${measuredOf(check)} (${check.where})`
      : `${quantityOf(check)}: ${measuredOf(check)}, and the spec allows ${allowedOf(check)} (${check.where})`;
