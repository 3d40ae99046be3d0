import type { Benchmarks } from "../../src/index.js";
import { benchmarkTables, describeHeadline, describeNoise } from "../../src/view/index.js";
import { byId, element, note, showLines, tableOf } from "../dom.js";
import { describeExpert, type Subject, warningsOf } from "../model/subject.js";
import { bindJob } from "./job-form.js";

interface Measured {
  results: Benchmarks;
  quick: boolean;
}

/** All that a browser tells of it. */
const machine = (): string => `${navigator.hardwareConcurrency} logical cores, ${navigator.userAgent}`;

function summaryOf({ results: { headline }, quick }: Measured): string {
  if (!headline) return "Done.";
  return [describeHeadline(headline), quick && describeNoise(headline)].filter(Boolean).join(" ");
}

function reportOf({ label, converter, expert }: Subject, { results, quick }: Measured): HTMLElement[] {
  const warnings = element("div", { className: "warnings" });
  showLines(warnings, warningsOf(converter));
  return [
    element("h2", {}, `${quick ? "Quick benchmarks" : "Benchmarks"} for ${label}`),
    warnings,
    note(`The expert is the policy's teacher: ${describeExpert(expert)}.`),
    note(`Machine: ${machine()}`),
    ...benchmarkTables(results).flatMap((table) => [
      element("h3", {}, table.title),
      tableOf(table),
      note(table.note),
    ]),
  ];
}

/** Gives a function that shows the current subject's last benchmark, and no other's. */
export function bindBenchmark(current: () => Subject): () => void {
  const finished = new Map<Subject, Measured>();

  const showStatus = bindJob(byId("benchmark"), "Benchmark", async (fields, runner, onProgress) => {
    const subject = current();
    const { label, converter, policy } = subject;
    if (!policy) throw new Error(`${converter.name} has no policy yet: train or open one`);
    const quick = fields.has("quick");
    const results = await runner.run("benchmark", { file: policy.file, quick }, onProgress);
    if (!results) return undefined;
    finished.set(subject, { results, quick });
    show();
    return subject === current()
      ? summaryOf({ results, quick })
      : `Done. Choose ${label} to see its results.`;
  });

  function show(): void {
    const measured = finished.get(current());
    byId("benchmark-results").replaceChildren(...(measured ? reportOf(current(), measured) : []));
    byId("benchmark-results").hidden = !measured;
    showStatus(measured ? summaryOf(measured) : "");
  }
  return show;
}
