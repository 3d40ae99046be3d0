import { beforeAndAfterTable, describeFailure, describeVerdict, type Table } from "@fcsmpc/bench/view";
import type { AnyConverter } from "@fcsmpc/expert";
import { limitKeyOf, severityOf } from "@fcsmpc/expert/internal";
import type { Tuning } from "@fcsmpc/learn";

/** A longer search may mend a failure below this share of its limit. */
const NARROW = 1.1;

/** PASS, or FAIL and the limits that bind, the worst first. */
export function describeTuning({ converter, verdict, changes, trials }: Tuning<AnyConverter>): string[] {
  const kept = changes.length === 0 ? ["The settings stay as they were."] : [];
  const failed = verdict.rows
    .flatMap(({ expert: check, fault, advice }) => (check && fault ? { check, fault, advice } : []))
    .sort((a, b) => severityOf(b.check) - severityOf(a.check));
  if (failed.length === 0) return [...describeVerdict(verdict), ...kept];
  const binding = failed.map(({ check }) => {
    const key = limitKeyOf(check, converter);
    return `${key ? `The limit ${key} binds. ` : ""}At best, ${describeFailure(check)}.`;
  });
  const ofCircuit = failed.filter(({ fault }) => fault === "circuit");
  const advice =
    ofCircuit.length > 0
      ? ofCircuit.map(({ advice }) => `The fault is the circuit's. ${advice}.`)
      : failed.map(({ advice }) => `${advice}.`);
  const isNarrow =
    ofCircuit.length === 0 && failed.every(({ check }) => check.limit !== null && severityOf(check) < NARROW);
  return [
    `FAIL. None of the ${trials} settings that were tried meets the spec.`,
    ...binding,
    ...new Set(advice),
    ...(isNarrow ? ["It fails narrowly, so a greater --effort or another --seed may be enough."] : []),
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
      "The worst case in the ranges, from steps that the tuning did not use",
      before.unseen,
      after.unseen,
    ),
    beforeAndAfterTable(
      "The worst at the corners of the ranges, which the tuning did use",
      before.corners,
      after.corners,
    ),
  ];
}
