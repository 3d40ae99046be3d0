// A verdict in words and as a table, for the terminal, the reports and the page alike.
import type { Check, SpecVerdict } from "@fcsmpc/expert";
import { figure, type Table } from "./format.js";
import { SCENARIOS } from "./terms.js";

const QUANTITIES: Record<Check["name"], (signal: string) => string> = {
  divergence: () => "divergence",
  thd: (output) => `${output}, THD in % of rated`,
  fundamental: (output) => `${output}, fundamental's error`,
  band: (vo) => `${vo}, steady`,
  meanError: (vo) => `${vo}, mean`,
  balance: (capacitor) => `${capacitor}, mean`,
  sharing: (phases) => `${phases}, means`,
  interleaving: (phases) => `${phases}, ripple of their sum`,
  diode: (diode) => `${diode}, reverse current`,
  current: (current) => `${current}, extremes`,
  switchingFrequency: () => "switching frequency",
  overshoot: (vo) => `${vo}, peak after a step`,
  dip: (vo) => `${vo}, dip after a step`,
  settling: () => "settling time",
};

const quantityOf = ({ name, signal }: Check): string => QUANTITIES[name](signal);

function shown({ unit }: Check, ...values: number[]): string {
  const [scale, prefix] = { Hz: [1e-3, "k"] as const, s: [1e3, "m"] as const }[unit as string] ?? [1, ""];
  // Rounding noise about zero would be printed with an exponent.
  const texts = values.map((value) =>
    figure(Number((scale * value).toFixed(6)), prefix || unit === "%" ? 3 : 4),
  );
  return `${[...new Set(texts)].join(" to ")}${unit === "%" ? "" : " "}${prefix}${unit}`;
}

const measuredOf = (check: Check): string =>
  `${check.name === "divergence" ? "at " : ""}${shown(check, ...check.measured)}`;

function allowedOf(check: Check): string {
  const { name, target, limit } = check;
  if (limit === null) return name === "divergence" ? "none" : "not set";
  if (name === "dip") return `from ${shown(check, target - limit)}`;
  if (name === "overshoot" || (target === 0 && name !== "current" && name !== "sharing"))
    return `up to ${shown(check, target + limit)}`;
  return shown(check, target - limit, target + limit);
}

const resultOf = ({ passed, limit }: Check): string => (passed ? (limit === null ? "" : "pass") : "FAIL");

function floorOf(check: Check): string | undefined {
  const { name, target, floor } = check;
  if (floor === undefined) return undefined;
  if (name === "dip")
    return `In that step, the current cannot rise before the output has fallen to ${shown(check, target - floor)} or less.`;
  return name === "overshoot"
    ? `In that load dump, the inductor's energy alone lifts the output to about ${shown(check, target + floor)}.`
    : `The circuit's own ripple is about ±${shown(check, floor)}.`;
}

/** What a check that failed has found, as a clause. */
export const describeFailure = (check: Check): string =>
  check.name === "divergence"
    ? `the run diverges ${measuredOf(check)} (${check.where})`
    : `${quantityOf(check)}: ${measuredOf(check)}, and the spec allows ${allowedOf(check)} (${check.where})`;

/** The checks that a verdict of PASS quotes, each as a clause. */
const HEADLINE: Partial<Record<Check["name"], (signal: string, measured: string) => string>> = {
  thd: (output, measured) => `the THD of ${output} is ${measured}`,
  band: (vo, measured) => `${vo} is ${measured} in steady state`,
  current: (current, measured) => `${current} is ${measured}`,
  switchingFrequency: (_, measured) => `a device switches at ${measured}`,
};

const controllersOf = ({ rows }: SpecVerdict): ("expert" | "policy")[] =>
  (["expert", "policy"] as const).filter((who) => rows.some((row) => row[who]));

function describeSpec(verdict: SpecVerdict): string {
  const { judged, rows } = verdict;
  const under = (who: string[]): string => `under the ${who.join(" and the ")}`;
  const failing = controllersOf(verdict).filter((who) => rows.some((row) => row[who]?.passed === false));
  if (failing.length > 0) return `The converter does not meet its spec ${under(failing)}.`;
  if (!judged) return "No run was steady for long enough to be judged.";
  const main = rows
    .flatMap(({ expert, policy = expert }) => policy ?? [])
    .flatMap((check) => HEADLINE[check.name]?.(check.signal, measuredOf(check)) ?? []);
  return `The converter meets its spec ${under(controllersOf(verdict))}. At worst, ${new Intl.ListFormat("en").format(main)}.`;
}

/**
 * PASS or FAIL, then a line for each failure, with whose fault it is and what to try. `objections` are
 * sentences that fail it for reasons beyond the spec.
 */
export function describeVerdict(verdict: SpecVerdict, objections: readonly string[] = []): string[] {
  const failures = verdict.rows.flatMap(({ expert, policy, fault, advice }) => {
    const [who, check] = expert?.passed === false ? ["expert", expert] : ["policy", policy];
    if (!fault || !check) return [];
    const floor =
      fault === "circuit" && !check.unreachable && !check.circuitFault ? floorOf(check) : undefined;
    return [
      `Under the ${who}, ${describeFailure(check)}.`,
      `The fault is the ${fault}'s.`,
      floor,
      `${advice}.`,
    ]
      .filter(Boolean)
      .join(" ");
  });
  const spec = [describeSpec(verdict), ...failures];
  const [first, ...rest] = verdict.passed ? [...objections, ...spec] : [...spec, ...objections];
  return [`${verdict.passed && objections.length === 0 ? "PASS" : "FAIL"}. ${first}`, ...rest];
}

const CASE_NAMES: [RegExp, string][] = [
  [/\bs[123]\b/, SCENARIOS],
  [/\b[LC] (low|high)\b/, '"Low" and "high" are the ends of the components\' tolerance.'],
];

export function verdictTable(verdict: SpecVerdict): Table {
  const controllers = controllersOf(verdict);
  function floorRow(check?: Check): string[][] {
    if (!check?.floor || check.name === "band") return [];
    const [reached, cause] =
      check.name === "dip"
        ? [check.target - check.floor, "or less, however fast the current rises"]
        : [check.target + check.floor, "from the inductor's energy alone"];
    return [["", "circuit", shown(check, reached), "", "", cause]];
  }
  const rows = verdict.rows.flatMap((row) =>
    controllers
      .flatMap((who) => (row[who] ? [[who, row[who]] as const] : []))
      .map(([who, check], i) => [
        i === 0 ? quantityOf(check) : "",
        who,
        measuredOf(check),
        allowedOf(check),
        resultOf(check),
        check.where,
      ])
      .concat(floorRow(row.expert ?? row.policy)),
  );
  const legend = CASE_NAMES.flatMap(([name, meaning]) =>
    rows.some((row) => name.test(row[5])) ? meaning : [],
  ).join(" ");
  return {
    title: "The spec",
    head: ["quantity", "under", "measured", "allowed", "", "worst case"],
    rows,
    ...(legend && { note: legend }),
  };
}

/** The worst checks under two sets of settings. A default limit depends on the operating point, so each has its own. */
export function beforeAndAfterTable(title: string, before: readonly Check[], after: readonly Check[]): Table {
  const cells = (check?: Check): string[] =>
    check ? [measuredOf(check), allowedOf(check), resultOf(check)] : ["–", "", ""];
  const rows = [...new Set([...after, ...before].map(quantityOf))].map((quantity) => [
    quantity,
    ...[before, after].flatMap((checks) => cells(checks.find((check) => quantityOf(check) === quantity))),
  ]);
  return { title, head: ["quantity", "before", "allowed", "", "after", "allowed", ""], rows };
}
