import { availableParallelism, cpus } from "node:os";
import { join } from "node:path";
import { runBenchmarks, type SuiteName } from "@fcsmpc/bench";
import { recordedPeriods, requirePeerFits } from "@fcsmpc/bench/internal";
import { benchmarkTables, describeHeadline, describeNoise, describeTail } from "@fcsmpc/bench/view";
import { InputError } from "@fcsmpc/expert";
import { partOfWatch, secondsInLoop } from "@fcsmpc/learn/internal";
import { memory, memoryTable } from "../bench/memory.js";
import { startPythonPeer } from "../bench/python-peer.js";
import { loadSubject } from "../bench/subject.js";
import { ALL_SUITES, CORE_SUITES, POLICY_SUITES, USUAL_SUITES } from "../bench/suites.js";
import { workers, workersTable } from "../bench/workers.js";
import type { ConfigFlags } from "../config/config.js";
import { announceWarnings } from "../config/controller.js";
import { type OutputFlags, reserveFolder, toJson } from "../io/output.js";
import { forecast, print, printTable, watched } from "../io/terminal.js";
import { renderBenchReport } from "../report/bench-report.js";

export interface BenchFlags extends ConfigFlags, OutputFlags {
  policy?: string;
  peers?: boolean;
  quick?: boolean;
}

function suitesFor(asked: string[], hasPolicy: boolean): string[] {
  const lacking = hasPolicy ? [] : POLICY_SUITES;
  const refused = asked.find((name) => lacking.includes(name));
  if (refused) throw new InputError(`the suite ${refused} needs a policy: name one with --policy`);
  const names = asked.includes("all") ? ALL_SUITES : asked.length > 0 ? asked : USUAL_SUITES;
  return names.filter((name) => !lacking.includes(name));
}

export async function run(asked: string[], flags: BenchFlags): Promise<void> {
  const { config, expert, policy } = await loadSubject(flags);
  const { converter } = expert;
  const names = suitesFor(asked, policy !== undefined);
  const suites = CORE_SUITES.filter((name) => names.includes(name)) as SuiteName[];
  if (flags.peers) requirePeerFits(policy?.withoutGuard() ?? expert);
  const folder = await reserveFolder("bench", flags, [
    "bench.json",
    "report.html",
    "horizon-time.svg",
    "horizon-cost.svg",
  ]);
  const warnings = announceWarnings(config);
  const quick = flags.quick ?? false;
  forecast(secondsInLoop(converter, expert, recordedPeriods(converter)), "this will take more than");
  const peer = flags.peers ? await startPythonPeer() : undefined;
  const machine = `${cpus()[0]?.model.trim()}, ${availableParallelism()} cores, ${process.platform} ${process.arch}, Node ${process.versions.node}${peer ? `, ${peer.versions}` : ""}`;

  const measured = await watched(async (watch) => {
    const [first, second] = [suites.length, suites.length + (names.includes("workers") ? 3 : 0)];
    const total = second + (names.includes("memory") ? 2 : 0);
    return {
      ...(suites.length > 0 &&
        (await runBenchmarks({
          ...(policy ? { policy } : { expert }),
          suites,
          quick,
          peer,
          ...partOfWatch(watch, 0, first / total),
        }))),
      ...(policy &&
        second > first && {
          workers: await workers(policy, quick, partOfWatch(watch, first / total, second / total)),
        }),
      ...(policy &&
        total > second && { memory: await memory(policy, quick, partOfWatch(watch, second / total, 1)) }),
    };
  }).finally(() => peer?.close());

  const results = {
    format: "fcsmpc-bench",
    version: 1,
    machine,
    converter: converter.name,
    quick,
    warnings,
    ...measured,
  };
  const tables = [
    ...benchmarkTables(measured),
    measured.workers && workersTable(measured.workers),
    measured.memory && memoryTable(measured.memory),
  ].filter((table) => table !== undefined);
  const summary =
    [
      measured.headline && describeHeadline(measured.headline),
      quick && measured.headline && describeNoise(measured.headline),
      measured.tail && describeTail(measured.tail),
    ]
      .filter(Boolean)
      .join("\n") || undefined;
  const heading = {
    title: `Benchmarks for ${converter.name}`,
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
