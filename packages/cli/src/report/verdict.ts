import { describeVerdict, verdictTable } from "@fcsmpc/bench/view";
import type { SpecVerdict } from "@fcsmpc/expert";
import { print, printTable, wrapped } from "../io/terminal.js";
import { type Html, html, table } from "./html.js";

/** `objections` are the reasons to fail that the spec does not cover. */
export function verdictSection(verdict: SpecVerdict, objections: readonly string[] = []): Html {
  const [headline, ...more] = describeVerdict(verdict, objections);
  const state = verdict.passed && objections.length === 0 ? "pass" : "fail";
  return html`<div class="verdict ${state}"><p><b>${headline}</b></p>${more.map((line) => html`<p>${line}</p>`)}</div>${table(verdictTable(verdict))}`;
}

export function printVerdict(verdict: SpecVerdict, objections: readonly string[] = []): void {
  print(describeVerdict(verdict, objections).map(wrapped).join(""));
  printTable(verdictTable(verdict));
}
