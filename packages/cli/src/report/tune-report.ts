import { beforeAndAfterTable, describeFailure, describeVerdict, type Table } from "@fcsmpc/bench/view";
import type { AnyConverter, Check } from "@fcsmpc/expert";
import { severityOf } from "@fcsmpc/expert/internal";
import type { Tuning } from "@fcsmpc/learn";

/** The key of a config that sets a check's limit. */
function limitOf({ name }: Check): string | undefined {
  if (name === "divergence" || name === "interleaving" || name === "diode") return undefined;
  if (name === "current") return "limits.current";
  return `spec.${name === "overshoot" || name === "dip" ? "excursion" : name}`;
}

/** PASS, or FAIL and the limits that bind, the worst first. */
export function describeTuning({ verdict, changes, trials }: Tuning<AnyConverter>): string[] {
  const kept = changes.length === 0 ? ["The settings stay as they were."] : [];
  const failed = verdict.rows.flatMap(({ expert }) => (expert?.passed === false ? expert : []));
  if (failed.length === 0) return [...describeVerdict(verdict), ...kept];
  const binding = failed
    .sort((a, b) => severityOf(b) - severityOf(a))
    .map(
      (check) =>
        `${limitOf(check) ? `The limit ${limitOf(check)} binds. ` : ""}At best, ${describeFailure(check)}.`,
    );
  const ofCircuit = verdict.rows.filter(({ fault }) => fault === "circuit");
  return [
    `FAIL. None of the ${trials} settings that were tried meets the spec.`,
    ...binding,
    ...(ofCircuit.length > 0
      ? ofCircuit.map(({ advice }) => `The fault is the circuit's. ${advice}.`)
      : [
          "Relax the spec, narrow the ranges, shorten the period or lengthen the horizon. If it fails narrowly, try a greater --effort.",
        ]),
    ...kept,
  ];
}

export function tuningTables({ changes, before, after }: Tuning<AnyConverter>): Table[] {
  const settings = {
    title: "The settings that changed",
    head: ["setting", "before", "after"],
    rows: changes.map((change) => [change.setting, String(change.before), String(change.after)]),
  };
  return [
    ...(changes.length > 0 ? [settings] : []),
    beforeAndAfterTable(
      "The worst at random operating points that the search did not use",
      before.unseen,
      after.unseen,
    ),
    beforeAndAfterTable(
      "The worst at the corners of the ranges, which the search did use",
      before.corners,
      after.corners,
    ),
  ];
}
