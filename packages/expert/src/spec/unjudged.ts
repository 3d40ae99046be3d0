// What a run could not judge. It is named, and never counts as a pass.
import type { Interval } from "@fcsmpc/core-as";
import { type Check, union, worstChecks } from "./check.js";
import type { Spec } from "./spec.js";

export interface Unjudged {
  /** The key of the spec, or "steady" for all its limits on the steady state. */
  name: keyof Spec | "steady";
  reason: string;
  /** The operating point and the time, in words. Of several stretches, that in which the output moved most. */
  where: string;
  /** How many stretches it stands for. */
  count: number;
  /** The extremes of the output there, if it is a stretch of a run. */
  output?: { signal: string; unit: Check["unit"]; extremes: Interval };
}

/** What one run, or many, found. */
export interface Findings {
  /** Each quantity of the spec that could be measured, where it was worst. */
  checks: Check[];
  unjudged: Unjudged[];
}

/** More stretches than this, of one key of the spec, are counted and not listed. */
const MOST_LISTED = 8;

const widthOf = ({ output }: Unjudged): number => (output ? output.extremes[1] - output.extremes[0] : 0);

function folded(a: Unjudged, b: Unjudged): Unjudged {
  const wider = widthOf(b) > widthOf(a) ? b : a;
  const output = a.output &&
    b.output && { ...a.output, extremes: union(a.output.extremes, b.output.extremes) };
  return { ...wider, count: a.count + b.count, ...(output && { output }) };
}

/** The same in a short list, however long the runs were. */
export function fewUnjudged(all: readonly Unjudged[]): Unjudged[] {
  const groups = new Map<string, Unjudged[]>();
  for (const each of all) {
    const key = `${each.name} ${each.output ? "" : each.reason}`;
    const group = groups.get(key) ?? [];
    groups.set(key, group);
    group.push(each);
  }
  return [...groups.values()].flatMap((group) =>
    group.length <= MOST_LISTED && group.every(({ count, output }) => count === 1 && output)
      ? group
      : group.reduce(folded),
  );
}

export const joinFindings = (all: readonly Findings[]): Findings => ({
  checks: worstChecks(all.flatMap(({ checks }) => checks)),
  unjudged: fewUnjudged(all.flatMap(({ unjudged }) => unjudged)),
});
