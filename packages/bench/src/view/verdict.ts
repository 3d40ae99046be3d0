// A verdict as a table, for the terminal, the reports and the page alike.
import type { Check, SpecVerdict } from "@fcsmpc/expert";
import { allowedOf, controllersOf, extremesOf, measuredOf, quantityOf, shown } from "@fcsmpc/expert/internal";
import type { Table } from "./format.js";
import { SCENARIOS } from "./terms.js";

const resultOf = ({ passed, limit }: Check): string => (passed ? (limit === null ? "" : "pass") : "FAIL");

/** A row quotes the case that came nearest to its limit. A waveform may have gone further in another. */
function worstCaseOf(check: Check): string {
  const overall = shown(check, ...extremesOf(check));
  const isWaveform = check.name === "band" || check.name === "current";
  return isWaveform && overall !== measuredOf(check) ? `${check.where} (all cases: ${overall})` : check.where;
}

const unjudgedRows = ({ unjudged }: SpecVerdict): string[][] =>
  unjudged.map(({ name, under, output, where, count, reason }) => [
    name === "steady" ? "steady state" : `spec.${name}`,
    under,
    output ? `${output.signal} ${shown(output, ...output.extremes)}` : "",
    "",
    "not judged",
    output ? `${count > 1 ? `${count} stretches, such as ` : ""}${where}: ${reason}` : reason,
  ]);

const CASE_NAMES: [RegExp, string][] = [
  [/\bs[123]\b/, SCENARIOS],
  [/\b[LC] (low|high)\b/, '"Low" and "high" are the ends of the components\' tolerance.'],
];

/** `name` is that of a controller that was judged in the place of a policy. */
export function verdictTable(verdict: SpecVerdict, name?: string): Table {
  const controllers = controllersOf(verdict);
  function floorRow(check?: Check): string[][] {
    if (!check?.floor || check.name === "band") return [];
    const [reached, cause] =
      check.name === "dip"
        ? [check.target - check.floor, "or less, however fast the current rises"]
        : [check.target + check.floor, "from the inductor's energy alone"];
    return [["", "circuit", shown(check, reached), "", "", cause]];
  }
  const rows = verdict.rows
    .flatMap((row) =>
      controllers
        .flatMap((who) => (row[who] ? [[who, row[who]] as const] : []))
        .map(([who, check], i) => [
          i === 0 ? quantityOf(check) : "",
          name ?? who,
          measuredOf(check),
          allowedOf(check),
          resultOf(check),
          worstCaseOf(check),
        ])
        .concat(floorRow(row.expert ?? row.policy)),
    )
    .concat(unjudgedRows(verdict));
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
