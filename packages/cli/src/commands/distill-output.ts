// The files that `distill` writes, and what it prints.
import { existsSync } from "node:fs";
import { join } from "node:path";
import { figure, type Table } from "@fcsmpc/bench/view";
import { createExpert } from "@fcsmpc/expert";
import { mean, modelOf } from "@fcsmpc/expert/internal";
import { type AnyPolicy, serializePolicy, withVerdict } from "@fcsmpc/learn";
import { describeShape } from "@fcsmpc/learn/internal";
import { type Config, serializeConfig } from "../config/config.js";
import { type Folder, toJson } from "../io/output.js";
import { announce, print, printTable, wrapped } from "../io/terminal.js";
import { describeSearch, shellWord } from "../io/wording.js";
import { baselinesTable, describeBaselines, substituteCommand } from "../report/baselines.js";
import { choiceTable } from "../report/choice.js";
import { pwmSection } from "../report/contests.js";
import { renderDistillReport } from "../report/distill-report.js";
import { againstFieldOriented, envelopeSection } from "../report/drive.js";
import { gridSection, gridTable } from "../report/grid-strength.js";
import { html, section, table } from "../report/html.js";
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
import { type Assessment, SHOWN } from "./distill-assessment.js";
import type { Choice } from "./distill-choice.js";

const CONFIG_FILE = "config.yaml";
export const FILES = ["policy.json", "metrics.json", "report.html", CONFIG_FILE];
/** The config of a search that wins. */
export const SEARCH_FILE = "search.yaml";

/** Of the files that this run did not write, those that lie in its folder and could pass for its result. */
export function staleWarnings(folder: string, unwritten: readonly string[]): string[] {
  const paths = unwritten.map((name) => join(folder, name)).filter((path) => existsSync(path));
  return paths.length > 0 ? [`left from an earlier run, and no result of this one: ${paths.join(", ")}`] : [];
}

function factsOf({ policy, training }: Assessment, seed: number, from?: AnyPolicy): [string, string][] {
  const { expert, recipe } = policy.origin;
  return [
    ["converter", policy.converter.name],
    ["expert", describeSearch(expert)],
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

interface Run {
  config: Config;
  folder: Folder;
  warnings: string[];
  from?: AnyPolicy;
  /** Whether it had flags that a config cannot hold. */
  needsFlags: boolean;
  json?: boolean;
}

export async function deliver(
  { config, folder, warnings, from, needsFlags, json }: Run,
  assessment: Assessment,
  choice?: Choice,
): Promise<void> {
  const { converter, seed } = config;
  const { policy, training, verdict, shortfalls, unseen, baselines, pwm, fieldOriented, grid } = assessment;
  const rival = pwm ? againstCascade(pwm) : fieldOriented && againstFieldOriented(fieldOriented);
  const objections = shortfalls.map((text) => `D${text.slice(1)}.`);
  const conclusion = describeBaselines(baselines);
  const facts = factsOf(assessment, seed, from);
  const choices = choice
    ? [
        choiceTable(
          choice,
          choice.candidates,
          mean(assessment.ofExpert.runs.expert.map(({ cost = 0 }) => cost)),
        ),
      ]
    : [];
  const horizon = choice?.winner?.horizon;
  const results = {
    format: "fcsmpc-metrics",
    version: 1,
    converter: converter.name,
    seed,
    passed: choice ? choice.winner !== undefined : verdict.passed && objections.length === 0,
    verdict,
    warnings: [...warnings, ...announce(shortfalls)],
    scenarios: assessment.shown,
    unseen,
    baselines: { ...baselines, conclusion },
    pwm: rival && { ...(pwm ?? fieldOriented), plots: undefined, conclusion: rival.conclusion },
    grid,
    clock: choice,
    ...training,
  };
  const report = await renderDistillReport({
    ...traceAll(converter, { expert: createExpert(converter, config.expert), policy }, SHOWN),
    ...training,
    title: `A policy for ${converter.name}`,
    facts,
    warnings,
    verdict: html`${choice && [section("The controller for this clock", html`<p>${choice.conclusion}</p>`), ...choices.map(table)]}${verdictSection(verdict, objections)}`,
    conclusion,
    substitute: substituteCommand(baselines, CONFIG_FILE),
    pwm: rival && (await pwmSection(rival)),
    ranges: grid ? await gridSection(grid) : await envelopeSection(modelOf(converter)),
    tables: [...tablesOf(assessment), ...(training.rounds.length > 0 ? [roundsTable(training.rounds)] : [])],
  });
  const contents = [
    serializePolicy(withVerdict(policy, verdict, objections)),
    toJson(results),
    report,
    (needsFlags ? "# To repeat this run, pass its --from, --data or --guard again.\n" : "") +
      serializeConfig({ ...config, recipe: policy.origin.recipe }),
  ];
  const out = await folder.write({
    ...Object.fromEntries(FILES.map((name, i) => [name, contents[i]])),
    ...(horizon && {
      [SEARCH_FILE]: serializeConfig({ ...config, expert: { ...config.expert, search: "exact", horizon } }),
    }),
  });
  const winner = horizon
    ? `exact --config ${shellWord(join(out, SEARCH_FILE))}`
    : shellWord(join(out, "policy.json"));
  const command = choice?.winner && `fcsmpc export ${winner} --format c --clock ${choice.clock / 1e6}MHz`;
  const substitute = substituteCommand(baselines, join(out, CONFIG_FILE));

  if (!results.passed) process.exitCode = 1;
  const stale = staleWarnings(out, horizon ? [] : [SEARCH_FILE]);
  if (json)
    return print(
      toJson({ ...results, warnings: [...results.warnings, ...announce(stale)], out, command, substitute }),
    );
  if (choice) print(`${wrapped(choice.conclusion)}\nThe verdict on the last network that was tried:\n`);
  printVerdict(verdict, objections);
  print(`\n${facts.map((fact) => `${fact.join(": ")}\n`).join("")}`);
  tablesOf(assessment, isMainMetric).forEach(printTable);
  print(`\n${wrapped(conclusion)}${substitute ? `Export that search: ${substitute}\n` : ""}`);
  if (grid) printTable(gridTable(grid));
  if (rival) {
    rival.tables.forEach(printTable);
    print(`\n${wrapped(rival.conclusion)}`);
  }
  choices.forEach(printTable);
  if (choice) print(`\n${wrapped(choice.conclusion)}${command ? `Export it: ${command}\n` : ""}`);
  print(
    `\nPolicy: ${join(out, "policy.json")}\nReport: ${join(out, "report.html")} (open it in a browser)\n`,
  );
  announce(stale);
}
