import { join } from "node:path";
import { figure, type Table } from "@fcsmpc/bench/view";

import {
  type AnyConverter,
  builtInInverters,
  createExpert,
  fcTlbc,
  featureNames,
  InputError,
  modeNames,
} from "@fcsmpc/expert";
import { modelOf } from "@fcsmpc/expert/internal";
import {
  type AnyPolicy,
  compactPolicy,
  pretrainedPolicy,
  type Recipe,
  serializePolicy,
  withVerdict,
} from "@fcsmpc/learn";
import {
  describeShape,
  measurePace,
  STRESS_TRAINING,
  secondsInLoop,
  setupOf,
  workOf,
} from "@fcsmpc/learn/internal";
import { type ConfigFlags, loadConfig, serializeConfig } from "../config/config.js";
import { announceWarnings, readPolicy } from "../config/controller.js";
import { type OutputFlags, reserveFolder, toJson } from "../io/output.js";
import { announce, confirmed, note, print, printTable, watched, wrapped } from "../io/terminal.js";
import { sharedAmong, someWorkers, withWorkers } from "../io/workers.js";
import { baselinesTable, describeBaselines } from "../report/baselines.js";
import { pwmSection } from "../report/contests.js";
import { renderDistillReport } from "../report/distill-report.js";
import { againstFieldOriented, envelopeSection } from "../report/drive.js";
import { gridSection, gridTable } from "../report/grid-strength.js";
import {
  comparisonTable,
  isMainMetric,
  refinementTable,
  roundsTable,
  summaryTable,
} from "../report/metric-tables.js";
import { againstCascade } from "../report/pwm.js";
import { traceAll } from "../report/traces.js";
import { printVerdict, verdictSection } from "../report/verdict.js";
import { readDataset } from "../table/dataset.js";
import type { TableOptions } from "../table/read.js";
import { type Assessment, distillAndAssess, SHOWN } from "./distill-assessment.js";

export interface DistillFlags extends ConfigFlags, OutputFlags, TableOptions {
  recipe?: Recipe["name"];
  hidden?: number[];
  engine?: Recipe["engine"];
  symmetry?: boolean;
  teacher?: "expert" | "exact";
  from?: string;
  data?: string;
  stress?: boolean;
  guard?: boolean;
  workers?: number;
}

/** The spec's tour, the unseen episodes, those that are shown, and their waveforms. */
const COMPARED_PERIODS = 28 * 50_000;

const FILES = ["policy.json", "metrics.json", "report.html", "config.yaml"];

function factsOf({ policy, training }: Assessment, seed: number, from?: AnyPolicy): [string, string][] {
  const { expert, recipe } = policy.origin;
  return [
    ["converter", policy.converter.name],
    [
      "expert",
      `horizon N = ${expert.horizon}, ${expert.search === "exact" ? "exact search" : `beam width K = ${expert.beamWidth}`}`,
    ],
    ["network", describeShape(policy)],
    ["recipe", `${recipe.name}, seed ${seed}${from ? `, from a policy for ${from.converter.name}` : ""}`],
    ["training samples", String(training.samples.train)],
    ["test accuracy", figure(training.accuracy.test)],
  ];
}

/** The tables that both the terminal and the report have. `shows` picks the metrics. */
const tablesOf = (
  { policy, training, unseen, baselines, shown }: Assessment,
  shows?: (key: string) => boolean,
): Table[] => [
  summaryTable(unseen.summary),
  ...(training.refinement?.length ? [refinementTable(training.refinement)] : []),
  baselinesTable(baselines),
  comparisonTable(policy.converter, shown, shows),
];

/** Of the compact policies, that of the built-in inverter which has the converter's features and modes. */
async function sourceNamed(name: string, converter: AnyConverter): Promise<AnyPolicy> {
  if (name === "pretrained") return pretrainedPolicy(fcTlbc);
  if (name !== "compact") return readPolicy(name);
  const outline = (each: AnyConverter): string => String([featureNames(each), modeNames(each)]);
  const alike = builtInInverters.find((each) => outline(each) === outline(converter));
  if (!alike)
    throw new InputError(
      `--from compact: no built-in inverter has the features and modes of ${converter.name}`,
    );
  return compactPolicy(alike);
}

export async function run(flags: DistillFlags): Promise<void> {
  const config = await loadConfig(flags, {
    expert: { search: flags.teacher && (flags.teacher === "exact" ? "exact" : "beam") },
    recipe: {
      name: flags.recipe,
      hidden: flags.hidden,
      engine: flags.engine,
      symmetry: flags.symmetry,
      dagger: flags.stress ? STRESS_TRAINING : undefined,
    },
  });
  const { converter, expert, seed } = config;
  const from = flags.from === undefined ? undefined : await sourceNamed(flags.from, converter);
  const folder = await reserveFolder("distill", flags, FILES);
  const warnings = announceWarnings(config, "training");
  const data =
    flags.data === undefined
      ? undefined
      : await readDataset(flags.data, createExpert(converter, expert), { ...flags, onNote: note });
  const setup = setupOf({ converter, expert, seed, from, data, recipe: config.recipeChanges });
  const { workers = someWorkers(), guard } = flags;

  // The workers start up while the pace is measured.
  const assessment = await withWorkers(workers, async (pool) => {
    let evaluating = 0;
    const seconds = await confirmed(async () => {
      setup.pace = await measurePace(setup.expert, setup.recipe);
      const { demonstrations, cloning, dagger, refinement } = workOf(setup);
      // The expert runs in its own loop, and labels the policy's.
      const ofExpert = secondsInLoop(converter, setup.expert, 2 * COMPARED_PERIODS);
      const evaluation = sharedAmong(workers, ofExpert + COMPARED_PERIODS * setup.pace.decide);
      const whole = sharedAmong(workers, demonstrations + refinement) + cloning + dagger + evaluation;
      evaluating = evaluation / whole;
      return whole;
    });
    return watched((watch) => distillAndAssess(setup, { guard, evaluating }, { pool, ...watch }), seconds);
  });

  const { policy, training, verdict, shortfalls, unseen, baselines, pwm, fieldOriented, grid } = assessment;
  const rival = pwm ? againstCascade(pwm) : fieldOriented && againstFieldOriented(fieldOriented);
  const objections = shortfalls.map((text) => `D${text.slice(1)}.`);
  const conclusion = describeBaselines(baselines);
  const facts = factsOf(assessment, seed, from);
  const results = {
    format: "fcsmpc-metrics",
    version: 1,
    converter: converter.name,
    seed,
    passed: verdict.passed && objections.length === 0,
    verdict,
    warnings: [...warnings, ...announce(shortfalls)],
    scenarios: assessment.shown,
    unseen,
    baselines: { ...baselines, conclusion },
    pwm: rival && { ...(pwm ?? fieldOriented), plots: undefined, conclusion: rival.conclusion },
    grid,
    ...training,
  };
  const report = await renderDistillReport({
    ...traceAll(converter, { expert: setup.expert, policy }, SHOWN),
    ...training,
    title: `A policy for ${converter.name}`,
    facts,
    warnings,
    verdict: verdictSection(verdict, objections),
    conclusion,
    pwm: rival && (await pwmSection(rival)),
    ranges: grid ? await gridSection(grid) : await envelopeSection(modelOf(converter)),
    tables: [...tablesOf(assessment), ...(training.rounds.length > 0 ? [roundsTable(training.rounds)] : [])],
  });
  const contents = [
    serializePolicy(withVerdict(policy, verdict, objections)),
    toJson(results),
    report,
    (from || data || guard ? "# To repeat this run, pass its --from, --data or --guard again.\n" : "") +
      serializeConfig({ ...config, recipe: policy.origin.recipe }),
  ];
  const out = await folder.write(Object.fromEntries(FILES.map((name, i) => [name, contents[i]])));

  if (!results.passed) process.exitCode = 1;
  if (flags.json) return print(toJson({ ...results, out }));
  printVerdict(verdict, objections);
  print(`\n${facts.map((fact) => `${fact.join(": ")}\n`).join("")}`);
  tablesOf(assessment, isMainMetric).forEach(printTable);
  print(`\n${wrapped(conclusion)}`);
  if (grid) printTable(gridTable(grid));
  if (rival) {
    rival.tables.forEach(printTable);
    print(`\n${wrapped(rival.conclusion)}`);
  }
  print(
    `\nPolicy: ${join(out, "policy.json")}\nReport: ${join(out, "report.html")} (open it in a browser)\n`,
  );
}
