import { type Adviser, describeReservations, describeResult } from "@fcsmpc/expert/internal";
import { verdictTable } from "../../src/view/index.js";
import { byId, note, showLines, tableOf } from "../dom.js";
import type { Request } from "../jobs/jobs.js";
import { Runner } from "../jobs/runner.js";
import { expertOf } from "../model/episode.js";
import { describeExpert, type Subject } from "../model/subject.js";

/** A slider that is dragged would start a worker at each of its stops. */
const PAUSE_MS = 200;

/** What a visitor can try here. The library's own advice is about configs and commands. */
const adviserFor =
  (isExpertChanged: boolean): Adviser =>
  ({ fault, expert, policy }) => {
    if (fault === "policy") return "Train another below, with more hidden units";
    const trip = expert?.trip;
    if (trip && !isExpertChanged)
      return `Its config needs more room in protection.${trip.fault}, or narrower ranges`;
    if (fault === "circuit") return (expert ?? policy)?.circuitFault;
    return isExpertChanged
      ? "Move N and K back"
      : "Its weights and gains need tuning, which this page cannot do";
  };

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
    byId("verdict-reservations").textContent = "";
    byId("verdict-table").replaceChildren(...details);
    showLines(byId("verdict-failures"), failures);
  }

  async function judge(request: Request): Promise<void> {
    const verdict = await runner.run("verify", request).catch((error: Error) => error);
    if (!verdict) return;
    runner.stop();
    if (verdict instanceof Error) return show("fail", [`The spec cannot be checked: ${verdict.message}.`]);
    const table = verdictTable(verdict);
    const lines = describeResult(
      verdict,
      [],
      adviserFor(last?.expert !== describeExpert(request.subject.expert)),
    );
    show(verdict.passed ? "pass" : "fail", lines, tableOf(table), note(table.note));
    byId("verdict-reservations").textContent = describeReservations(verdict).join(" ");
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
