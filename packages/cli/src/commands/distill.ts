import { join } from "node:path";
import { describeVerdict, figure } from "@fcsmpc/bench/internal";
import { type Check, createExpert, designFaults, fcTlbc, scenarios, specVerdict } from "@fcsmpc/expert";
import type { AnyExpert } from "@fcsmpc/expert/internal";
import {
  distill,
  evaluate,
  type Parallel,
  type Pool,
  pretrainedPolicy,
  type Recipe,
  type Summary,
  serializePolicy,
  type Watch,
} from "@fcsmpc/learn";
import { checkRanges, checksOf, distillSeconds, partOfWatch } from "@fcsmpc/learn/internal";
import { type ConfigFlags, loadConfig, serializeConfig } from "../config/config.js";
import { announceWarnings, readPolicy } from "../config/controller.js";
import { type OutputFlags, reserveFolder, toJson } from "../io/output.js";
import { announce, note, print, printTable, warn, watched } from "../io/terminal.js";
import { sharedAmong, someWorkers, withWorkers } from "../io/workers.js";
import { renderDistillReport } from "../report/distill-report.js";
import { comparisonTable, isMainMetric, roundsTable, summaryTable } from "../report/metric-tables.js";
import { traceAll } from "../report/traces.js";
import { printVerdict, verdictSection } from "../report/verdict.js";
import { readDataset } from "../table/dataset.js";
import type { TableOptions } from "../table/read.js";

export interface DistillFlags extends ConfigFlags, OutputFlags, TableOptions {
  recipe?: Recipe["name"];
  hidden?: number[];
  engine?: Recipe["engine"];
  teacher?: "expert" | "exact";
  from?: string;
  data?: string;
  stress?: boolean;
  guard?: boolean;
  workers?: number;
}

const STRESS_TRAINING = { rounds: 6, screened: 600 };

/** The spec's tour, the unseen episodes, those that are shown, and their waveforms. */
const COMPARED_PERIODS = 28 * 50_000;

const FILES = ["policy.json", "metrics.json", "report.html", "config.yaml"];

/** A policy this many times as costly as its expert has not learnt to control the converter. */
const POOR_COST = 1.5;

/** Why we advise against a policy, whatever the spec says. */
function objectionsTo({ costRatio, currentViolations }: Summary): string[] {
  return [
    ...((costRatio ?? 0) > POOR_COST ? [`its cost is ${figure(costRatio)} times the expert's`] : []),
    ...(currentViolations.policy > 0 && currentViolations.expert === 0
      ? ["it breaks the current limit, and the expert does not"]
      : []),
  ].map((reason) => `do not use this policy: ${reason}`);
}

/** The expert's checks across the ranges. A failure is told at once, as no training will mend it. */
async function checkExpert(expert: AnyExpert, options: Parallel): Promise<Check[]> {
  // Training refuses such a design, with a better reason.
  if (designFaults(expert.converter).length > 0) return [];
  const checks = await checkRanges(expert, options);
  const verdict = specVerdict({ expert: checks });
  if (verdict.passed) return checks;
  warn("the expert fails the spec, and its policy will too. Training goes on; Ctrl-C stops it");
  describeVerdict(verdict).slice(1).forEach(warn);
  return checks;
}

export async function run(flags: DistillFlags): Promise<void> {
  const config = await loadConfig(flags, {
    expert: { search: flags.teacher && (flags.teacher === "exact" ? "exact" : "beam") },
    recipe: {
      name: flags.recipe,
      hidden: flags.hidden,
      engine: flags.engine,
      dagger: flags.stress ? STRESS_TRAINING : undefined,
    },
  });
  const { converter, expert, seed } = config;
  const from =
    flags.from === undefined
      ? undefined
      : flags.from === "pretrained"
        ? pretrainedPolicy(fcTlbc)
        : await readPolicy(flags.from);
  const folder = await reserveFolder("distill", flags, FILES);
  const warnings = announceWarnings(config, "training");
  const data =
    flags.data === undefined
      ? undefined
      : await readDataset(flags.data, createExpert(converter, expert), { ...flags, onNote: note });
  const shown = { s1: scenarios.s1(), s2: scenarios.s2({ seed: 1 }), s3: scenarios.s3({ seed: 1 }) };

  const job = { converter, expert, seed, from, data, recipe: config.recipeChanges };
  const { workers = someWorkers() } = flags;

  async function work(watch: Watch, pool: Pool | undefined, evaluating: number) {
    const part = (start: number, end: number): Parallel => ({ pool, ...partOfWatch(watch, start, end) });
    /** The job's progress when this share of the evaluation is done. */
    const evaluated = (share: number): number => 1 - (1 - share) * evaluating;
    const checked = 0.15 * evaluating;
    const teacher = createExpert(converter, expert);
    const expertChecks = await checkExpert(teacher, part(0, checked));
    const { policy: bare, ...training } = await distill({ ...job, ...part(checked, evaluated(0)) });
    const policy = flags.guard ? bare.withGuard() : bare;
    const { recipe } = policy.origin;
    const unseen = await evaluate(policy, part(evaluated(0), evaluated(0.8)));
    const { comparisons } = await evaluate(policy, {
      scenarios: Object.values(shown),
      ...part(evaluated(0.8), evaluated(0.93)),
    });
    const checksUnder = (who: "expert" | "policy"): Check[] =>
      [...comparisons, ...unseen.comparisons].flatMap((each) => checksOf(each[who], each.name));
    const verdict = specVerdict({
      expert: [...expertChecks, ...checksUnder("expert")],
      policy: [
        ...(await checkRanges(policy, part(evaluated(0.93), evaluated(0.95)))),
        ...checksUnder("policy"),
      ],
    });
    const shortfalls = objectionsTo(unseen.summary);
    const objections = shortfalls.map((text) => `D${text.slice(1)}.`);
    const results = {
      format: "fcsmpc-metrics",
      version: 1,
      converter: converter.name,
      seed,
      passed: verdict.passed && objections.length === 0,
      verdict,
      warnings: [...warnings, ...announce(shortfalls)],
      scenarios: comparisons,
      unseen,
      ...training,
    };
    const facts: [string, string][] = [
      ["converter", converter.name],
      [
        "expert",
        `N = ${config.expert.horizon}, ${config.expert.search === "exact" ? "exact" : `K = ${config.expert.beamWidth}`}`,
      ],
      ["network", policy.shape.join("-")],
      ["recipe", `${recipe.name}, seed ${seed}${from ? `, from a policy for ${from.converter.name}` : ""}`],
      ["training samples", String(training.samples.train)],
      ["test accuracy", figure(training.accuracy.test)],
    ];
    const report = await renderDistillReport({
      ...traceAll(converter, { expert: teacher, policy }, shown),
      ...training,
      title: `A policy for ${converter.name}`,
      facts,
      warnings,
      verdict: verdictSection(verdict, objections),
      tables: [
        summaryTable(unseen.summary),
        comparisonTable(converter, comparisons),
        ...(training.rounds.length > 0 ? [roundsTable(training.rounds)] : []),
      ],
    });
    const contents = [
      serializePolicy(policy),
      toJson(results),
      report,
      (from || data || flags.guard
        ? "# To repeat this run, pass its --from, --data or --guard again.\n"
        : "") + serializeConfig({ ...config, recipe }),
    ];
    const out = await folder.write(Object.fromEntries(FILES.map((name, i) => [name, contents[i]])));
    return { out, results, facts, objections };
  }

  // The workers start up while the pace is measured.
  const { out, results, facts, objections } = await withWorkers(workers, async (pool) => {
    const time = await distillSeconds(job, COMPARED_PERIODS);
    const evaluation = sharedAmong(workers, time.evaluation);
    const seconds = sharedAmong(workers, time.labelling) + time.training + evaluation;
    return watched((watch) => work(watch, pool, evaluation / seconds), seconds);
  });

  if (!results.passed) process.exitCode = 1;
  if (flags.json) print(toJson({ ...results, out }));
  else {
    printVerdict(results.verdict, objections);
    print(`\n${facts.map((fact) => fact.join(" ")).join("; ")}\n`);
    printTable(summaryTable(results.unseen.summary));
    printTable(comparisonTable(converter, results.scenarios, isMainMetric));
    print(
      `\nPolicy: ${join(out, "policy.json")}\nReport: ${join(out, "report.html")} (open it in a browser)\n`,
    );
  }
}
