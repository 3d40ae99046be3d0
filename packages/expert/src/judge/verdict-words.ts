// A verdict in sentences, for the terminal, the reports, the page and the exported files alike.
import { type Check, extremesOf } from "../spec/check.js";
import { describeFailure, shown } from "./check-words.js";
import { CONTROLLERS, type SpecVerdict, type VerdictRow, type Who } from "./verdict.js";

const listed = (items: readonly string[]): string => new Intl.ListFormat("en").format(items);

export const controllersOf = ({ rows }: SpecVerdict): Who[] =>
  CONTROLLERS.filter((who) => rows.some((row) => row[who]));

function floorOf(check: Check): string | undefined {
  const { name, target, floor } = check;
  if (floor === undefined) return undefined;
  if (name === "dip")
    return `In that step, the current cannot rise before the output has fallen to ${shown(check, target - floor)} or less.`;
  return name === "overshoot"
    ? `In that load dump, the inductor's energy alone lifts the output to about ${shown(check, target + floor)}.`
    : `The circuit's own ripple is about ±${shown(check, floor)}.`;
}

/** The checks that a pass quotes, each as a clause on its extremes over all cases. */
const QUOTED: Partial<
  Record<Check["name"], (signal: string, range: string, most: string, check: Check) => string>
> = {
  thd: (output, _, most) => `the THD of ${output} reaches ${most} of rated`,
  torque: (_signal, _range, most) => `the mean torque errs by ${most}`,
  torqueRipple: (_signal, _range, most) => `the torque's rms ripple reaches ${most}`,
  harmonics: (_output, _range, most, { order }) =>
    `the harmonic nearest its limit is of order ${order}, at ${most}`,
  band: (vo, range) => `${vo} spans ${range} in steady state`,
  current: (current, range) => `the extremes of ${current} are ${range}`,
  switchingFrequency: (_signal, _range, most) => `a device switches at ${most}`,
};

function describeExtremes(verdict: SpecVerdict): string {
  const byController = controllersOf(verdict).map((who) => {
    const clauses = verdict.rows
      .flatMap((row) => row[who] ?? [])
      .flatMap((check) => {
        const extremes = extremesOf(check);
        return (
          QUOTED[check.name]?.(check.signal, shown(check, ...extremes), shown(check, extremes[1]), check) ??
          []
        );
      });
    return `under the ${who}, ${listed(clauses)}`;
  });
  return `At worst${verdict.cases ? `, over ${verdict.cases}` : ""}: ${byController.join("; ")}.`;
}

export function describeWidening({ rows }: SpecVerdict): string[] {
  const limits = rows.flatMap(({ expert, policy }) => {
    const widest = Math.max(expert?.widenedTo ?? 0, policy?.widenedTo ?? 0);
    const check = (expert ?? policy) as Check;
    if (widest > 0 && check.name === "startup")
      return `the overshoot of ${check.signal} at start-up to ${shown(check, widest)}`;
    return widest > 0 ? `the ${check.name} of ${check.signal} to ±${shown(check, widest)}` : [];
  });
  return limits.length > 0
    ? [`For the circuit's ripple, the default limits were widened: ${listed(limits)}.`]
    : [];
}

/** Nothing unless the output stayed above its band with no load. */
function describeMinimumLoad({ rows }: SpecVerdict): string[] {
  const [rises, loads] = (["noLoad", "minimumLoad"] as const).map((name) =>
    rows.flatMap((row) => CONTROLLERS.flatMap((who) => (row[who]?.name === name ? row[who] : []))),
  );
  const most = (checks: Check[]): string =>
    shown(checks[0], Math.max(...checks.map((check) => extremesOf(check)[1])));
  return loads.length > 0
    ? [
        `It needs a minimum load: with none, ${rises[0].signal} can rise to ${most(rises)}, and nothing discharges it. A load of ${most(loads)} takes that back within the settling time.`,
      ]
    : [];
}

function describeSpec(verdict: SpecVerdict): string {
  const { judged, rows, cases } = verdict;
  const under = (who: string[]): string => `under the ${who.join(" and the ")}`;
  const failing = controllersOf(verdict).filter((who) => rows.some((row) => row[who]?.passed === false));
  if (failing.length > 0)
    return `The converter does not meet its spec ${under(failing)}.${cases ? ` It was tested on ${cases}.` : ""}`;
  if (judged)
    return `The converter meets its spec ${under(controllersOf(verdict))}. ${describeExtremes(verdict)}`;
  return rows.some(({ expert, policy = expert }) => policy?.name === "switchingFrequency")
    ? "A limit that the spec sets on a step could not be judged."
    : "No run was steady for long enough to be judged.";
}

/** Nothing if all was judged. */
export function describeUnjudged({ unjudged }: SpecVerdict): string[] {
  const parts = [...new Set(unjudged.map(({ name }) => name))].map((name) => {
    const own = unjudged.filter((each) => each.name === name);
    // Expert and policy met the same stretches.
    const count = Math.max(
      ...CONTROLLERS.map((who) =>
        own.reduce((sum, { under, count }) => sum + (under === who ? count : 0), 0),
      ),
    );
    const stretches = `${count} stretch${count > 1 ? "es" : ""}`;
    if (name === "steady")
      return `the steady state in ${stretches} that ${count > 1 ? "were" : "was"} too short`;
    return `spec.${name}${own[0].output ? ` in ${stretches}` : ""} (${own[0].reason})`;
  });
  return parts.length > 0 ? [`Not judged: ${listed(parts)}.`] : [];
}

export const describeAssumptions = (assumptions: readonly string[]): string[] =>
  assumptions.length > 0 ? [`The verdict assumes ${listed(assumptions)}.`] : [];

/** What to try about a row that failed, or nothing. */
export type Adviser = (row: VerdictRow) => string | undefined;

/** A line for each failure, with whose fault it is and what to try. */
export const describeFailures = ({ rows }: SpecVerdict, advise: Adviser = ({ advice }) => advice): string[] =>
  rows.flatMap((row) => {
    const { expert, policy, fault } = row;
    const [who, check] = expert?.passed === false ? ["expert", expert] : ["policy", policy];
    if (!fault || !check) return [];
    const floor =
      fault === "circuit" && !check.unreachable && !check.circuitFault ? floorOf(check) : undefined;
    const advice = advise(row);
    return [
      `Under the ${who}, ${describeFailure(check)}.`,
      `The fault is the ${fault}'s.`,
      floor,
      advice && `${advice}.`,
    ]
      .filter(Boolean)
      .join(" ");
  });

/** PASS or FAIL, then a line for each failure. `objections` are sentences that fail it for reasons beyond the spec. */
export function describeResult(
  verdict: SpecVerdict,
  objections: readonly string[] = [],
  advise?: Adviser,
): string[] {
  const spec = [
    [describeSpec(verdict), ...describeMinimumLoad(verdict), ...describeWidening(verdict)].join(" "),
    ...describeFailures(verdict, advise),
  ];
  const [first, ...rest] = verdict.passed ? [...objections, ...spec] : [...spec, ...objections];
  return [`${verdict.passed && objections.length === 0 ? "PASS" : "FAIL"}. ${first}`, ...rest];
}

/** What the result does not cover. */
export const describeReservations = (verdict: SpecVerdict): string[] => [
  ...describeUnjudged(verdict),
  ...describeAssumptions(verdict.assumptions),
];

export const describeVerdict = (verdict: SpecVerdict, objections?: readonly string[]): string[] => [
  ...describeResult(verdict, objections),
  ...describeReservations(verdict),
];
