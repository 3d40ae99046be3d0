import { describeVerdict, verdictTable } from "../../src/view/index.js";
import { byId, note, showLines, tableOf } from "../dom.js";
import type { Request } from "../jobs/jobs.js";
import { Runner } from "../jobs/runner.js";
import { expertOf } from "../model/episode.js";
import { describeExpert, type Subject } from "../model/subject.js";

/** A slider that is dragged would start a worker at each of its stops. */
const PAUSE_MS = 200;

/**
 * Gives a function that judges a subject across its ranges, with the expert as it is set.
 * It has a worker of its own, so the sliders never wait.
 */
export function bindVerdict(): (request: Request) => void {
  const runner = new Runner();
  const section = byId("verdict");
  let last: { subject: Subject; expert: string } | undefined;
  let pause: number | undefined;

  function show(state: string, [headline, ...failures]: string[], ...details: HTMLElement[]): void {
    // While it waits, it keeps its height, or the slider would jump from under the pointer.
    section.style.minHeight = state === "busy" ? `${section.offsetHeight}px` : "";
    section.dataset.state = state;
    byId("verdict-line").textContent = headline;
    byId("verdict-table").replaceChildren(...details);
    showLines(byId("verdict-failures"), failures);
  }

  async function judge(request: Request): Promise<void> {
    const verdict = await runner.run("verify", request).catch((error: Error) => error);
    if (!verdict) return;
    runner.stop();
    if (verdict instanceof Error) return show("fail", [`The spec cannot be checked: ${verdict.message}.`]);
    const table = verdictTable(verdict);
    show(verdict.passed ? "pass" : "fail", describeVerdict(verdict), tableOf(table), note(table.note));
  }

  return (request) => {
    const { subject, settings } = request;
    const expert = describeExpert(expertOf(subject.expert, settings));
    if (last?.subject === subject && last.expert === expert) return;
    last = { subject, expert };
    runner.stop();
    clearTimeout(pause);
    show("busy", ["Checking the spec across the ranges…"]);
    byId("verdict-expert").textContent =
      expert === describeExpert(subject.expert) ? "" : `The expert is as you have set it: ${expert}.`;
    pause = window.setTimeout(() => judge(request), PAUSE_MS);
  };
}
