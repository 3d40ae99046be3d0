import { describeVerdict, verdictTable } from "../../src/view/index.js";
import { byId, note, showLines, tableOf } from "../dom.js";
import { Runner } from "../jobs/runner.js";
import type { Subject } from "../model/subject.js";

/** Gives a function that judges a subject across its ranges. It has a worker of its own, so the sliders never wait. */
export function bindVerdict(): (subject: Subject) => Promise<void> {
  const runner = new Runner();
  function show(state: string, [headline, ...failures]: string[], ...details: HTMLElement[]): void {
    byId("verdict").dataset.state = state;
    byId("verdict-line").textContent = headline;
    byId("verdict-table").replaceChildren(...details);
    showLines(byId("verdict-failures"), failures);
  }
  return async (subject) => {
    runner.stop();
    show("busy", ["Checking the spec across the ranges…"]);
    const verdict = await runner.run("verify", subject).catch((error: Error) => error);
    if (!verdict) return;
    runner.stop();
    if (verdict instanceof Error) return show("fail", [`The spec cannot be checked: ${verdict.message}.`]);
    const table = verdictTable(verdict);
    show(verdict.passed ? "pass" : "fail", describeVerdict(verdict), tableOf(table), note(table.note));
  };
}
