import { availableParallelism, cpus } from "node:os";
import { join } from "node:path";
import { benchmarkTables, describeHeadline, runBenchmarks, type SuiteName } from "@fcsmpc/bench";
import { recordedPeriods, requirePeerFits } from "@fcsmpc/bench/internal";
import { createExpert, InputError } from "@fcsmpc/expert";
import { partOfWatch, secondsInLoop } from "@fcsmpc/learn/internal";
import { memory, memoryTable } from "../bench/memory.js";
import { startPythonPeer } from "../bench/python-peer.js";
import { workers, workersTable } from "../bench/workers.js";
import type { ConfigFlags } from "../config/config.js";
import { announceWarnings, loadPolicy } from "../config/controller.js";
import { type OutputFlags, reserveFolder, toJson } from "../io/output.js";
import { forecast, print, printTable, watched } from "../io/terminal.js";
import { renderBenchReport } from "../report/bench-report.js";

export interface BenchFlags extends ConfigFlags, OutputFlags {
  policy: string;
  peers?: boolean;
  quick?: boolean;
}

/** These two need Node. They run only when asked for, as they take as long as the rest. */
const NODE_SUITES = ["workers", "memory"];
const USUAL_SUITES = ["decisions", "tail", "horizon", "closedLoop", "training"];

export async function run(asked: string[], flags: BenchFlags): Promise<void> {
  const names = asked.includes("all")
    ? [...USUAL_SUITES, "problems", ...NODE_SUITES]
    : asked.length > 0
      ? asked
      : USUAL_SUITES;
  const suites = [...USUAL_SUITES, "problems"].filter((name) => names.includes(name)) as SuiteName[];
  const { config, policy } = await loadPolicy(flags.policy, flags);
  if (flags.peers) requirePeerFits(policy);
  if (flags.set?.length)
    throw new InputError(
      "bench times a policy against the expert that taught it, so --set has no effect: distil a policy with that setting",
    );
  const folder = await reserveFolder("bench", flags, [
    "bench.json",
    "report.html",
    "horizon-time.svg",
    "horizon-cost.svg",
  ]);
  const warnings = announceWarnings(config);
  const quick = flags.quick ?? false;
  const expert = createExpert(policy.converter, policy.origin.expert);
  forecast(
    secondsInLoop(policy.converter, expert, recordedPeriods(policy.converter)),
    "this will take more than",
  );
  const peer = flags.peers ? await startPythonPeer() : undefined;
  const machine = `${cpus()[0]?.model.trim()}, ${availableParallelism()} cores, ${process.platform} ${process.arch}, Node ${process.versions.node}${peer ? `, ${peer.versions}` : ""}`;

  const measured = await watched(async (watch) => {
    const [first, second] = [suites.length, suites.length + (names.includes("workers") ? 3 : 0)];
    const total = second + (names.includes("memory") ? 2 : 0);
    return {
      ...(suites.length > 0 &&
        (await runBenchmarks({ policy, suites, quick, peer, ...partOfWatch(watch, 0, first / total) }))),
      ...(second > first && {
        workers: await workers(policy, quick, partOfWatch(watch, first / total, second / total)),
      }),
      ...(total > second && { memory: await memory(policy, quick, partOfWatch(watch, second / total, 1)) }),
    };
  }).finally(() => peer?.close());

  const results = {
    format: "fcsmpc-bench",
    version: 1,
    machine,
    converter: policy.converter.name,
    quick,
    warnings,
    ...measured,
  };
  const tables = [
    ...benchmarkTables(measured),
    measured.workers && workersTable(measured.workers),
    measured.memory && memoryTable(measured.memory),
  ].filter((table) => table !== undefined);
  const summary = measured.headline && describeHeadline(measured.headline);
  const heading = {
    title: `Benchmarks for ${policy.converter.name}`,
    facts: [["machine", machine] as const],
    warnings,
  };
  const out = await folder.write({
    "bench.json": toJson(results),
    ...(await renderBenchReport(heading, summary, tables, measured)),
  });

  if (flags.json) print(toJson({ ...results, out }));
  else {
    tables.forEach(printTable);
    print(`\nMachine: ${machine}\n${summary ? `${summary}\n` : ""}Report: ${join(out, "report.html")}\n`);
  }
  if (measured.workers?.some(({ identical }) => !identical))
    throw new Error("two workers gave other results than one");
}
