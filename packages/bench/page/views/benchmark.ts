import { benchmarkTables, describeHeadline } from "../../src/view/index.js";
import { byId, element, note, showLines, tableOf } from "../dom.js";
import { type Subject, warningsOf } from "../model/subject.js";
import { bindJob } from "./job-form.js";

/** All that a browser tells of it. */
const machine = (): string => `${navigator.hardwareConcurrency} logical cores, ${navigator.userAgent}`;

export function bindBenchmark(current: () => Subject): void {
  bindJob(byId("benchmark"), "Benchmark", async (fields, runner, onProgress) => {
    const { label, converter, policy } = current();
    if (!policy) throw new Error(`${converter.name} has no policy yet: train or open one`);
    const quick = fields.has("quick");
    const results = await runner.run("benchmark", { file: policy.file, quick }, onProgress);
    if (!results) return undefined;
    // The tables outlive a change of converter, so they carry its name and its warnings.
    const warnings = element("div", { className: "warnings" });
    showLines(warnings, warningsOf(converter));
    byId("benchmark-results").replaceChildren(
      element("h2", {}, `${quick ? "Quick benchmarks" : "Benchmarks"} for ${label}`),
      warnings,
      note(`Machine: ${machine()}`),
      ...benchmarkTables(results).flatMap((table) => [
        element("h3", {}, table.title),
        tableOf(table),
        note(table.note),
      ]),
    );
    byId("benchmark-results").hidden = false;
    return results.headline ? describeHeadline(results.headline) : "Done.";
  });
}
