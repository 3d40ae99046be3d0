// The report's part for each study.

import type { Table } from "@fcsmpc/bench/view";
import { type Converter, createExpert, fcTlbc, metricLabels } from "@fcsmpc/expert";
import type { Studies, StudyName, StudyRow } from "@fcsmpc/learn";
import { deviation, select, TARGET_SAMPLES } from "@fcsmpc/learn/internal";
import { type FigureAxis, lineFigure } from "../report/figure.js";
import { traceAll } from "../report/traces.js";
import { waveformFigure } from "../report/waveform-figure.js";
import { cell, estimateOf, LABELS, studyTable } from "./tables.js";

export interface Figure {
  /** Its file's name, without .svg. */
  name: string;
  caption: string;
  svg: Promise<string>;
}

export type Part = Table | { title: string; figures: Figure[] };

const distinct = <T>(values: T[]): T[] => [...new Set(values)];

function waveforms(examples: Studies["examples"], signals: string[]): Figure[] {
  const [{ study, policy, episodes }] = examples;
  const converter = policy.converter as Converter;
  const controllers = {
    MPC: createExpert(converter, policy.origin.expert),
    ...Object.fromEntries(examples.map((each) => [each.variant, each.policy])),
  };
  return traceAll(converter, controllers, episodes).scenarios.map(({ name, runs }) => ({
    name: `${study}-${converter.name}-${name}`,
    caption: `${converter.name} on ${name}, first seed. Left: the whole run, as the band between minimum and maximum. Right: its first step.`,
    svg: waveformFigure(converter, runs, signals, episodes[name].profile.t[1]),
  }));
}

/** A figure against a sweep's x, as a mean and a confidence band for each group of rows. */
function sweep(groups: Record<string, StudyRow[]>, key: string, x: FigureAxis): Promise<string> {
  const series = Object.entries(groups).map(([name, rows]) => ({
    name,
    points: distinct(rows.map((row) => row.x as number)).flatMap((at) => {
      const value = estimateOf(select(rows, { x: at }), key);
      return value ? [{ x: at, y: value.mean, low: value.low, high: value.high }] : [];
    }),
  }));
  const means = series.flatMap(({ points }) => points.map(({ y }) => y));
  const log = Math.min(...means) > 0 && Math.max(...means) > 30 * Math.min(...means);
  return lineFigure({ x, y: { title: LABELS[key], log, format: ".6~g" }, series });
}

/** The eight metrics whose means vary most over a sweep, relative to their size. Mere multiples of others are left out. */
function mostVaried(rows: readonly StudyRow[]): string[] {
  const places = distinct(rows.map(({ x }) => x));
  function variation(key: string): number {
    const means = places.flatMap((x) => estimateOf(select(rows, { x }), key)?.mean ?? []);
    return deviation(means) / Math.max(...means.map(Math.abs)) || 0;
  }
  const keys = metricLabels(fcTlbc)
    .map(({ key }) => key)
    .filter((key) => !/^(jSum|overshootPercent|switchCount|energyOut)/.test(key));
  return keys.toSorted((a, b) => variation(b) - variation(a)).slice(0, 8);
}

function basic({ rows, examples }: Studies): Part[] {
  const variants = ["MPC", "paper recipe", "default recipe"];
  const consolidated = [
    "mseVcf",
    "mseVo",
    "mseIl",
    "overshootVcf",
    "overshootVo",
    "currentViolations",
    "penaltyOver",
    "penaltySag",
    "effAvg",
  ];
  return distinct(rows.map(({ converter }) => converter)).flatMap((converter) => {
    const own = select(rows, { converter });
    const caution = converter.endsWith("as-printed")
      ? "This circuit does not conserve energy: see its efficiency."
      : undefined;
    return [
      studyTable(`Basic, ${converter}: closed-loop results`, own, variants, consolidated, caution),
      studyTable(`Basic, ${converter}: objective fidelity and accuracy`, own, variants, [
        "jSum",
        "jMean",
        "costRatio",
        "agreement",
        "validationAccuracy",
        "testAccuracy",
      ]),
      {
        title: `Basic, ${converter}: waveforms`,
        figures: waveforms(
          examples.filter(({ policy }) => policy.converter.name === converter),
          ["vo", "vCf", "iL", "S_A"],
        ),
      },
    ];
  });
}

function ablation({ rows }: Studies): Part[] {
  const note =
    "All four have the same network and the same epochs. NO_DAGGER trains on with no new states. NO_DR has only nominal episodes, in DAgger too. " +
    "NO_EXPERT has NO_DAGGER's states with their labels dealt out at random.";
  return [
    studyTable(
      "Ablation",
      rows,
      ["FULL", "NO_DAGGER", "NO_DR", "NO_EXPERT"],
      ["mseVo", "mseIl", "overshootVo", "currentViolations", "costRatio"],
      note,
    ),
  ];
}

function sensitivity({ rows }: Studies): Part[] {
  const axes = {
    "DAgger budget": ["dagger", "DAgger budget (samples)"],
    randomization: ["randomization", "randomization (% of the ranges)"],
  };
  return Object.entries(axes).flatMap(([variant, [file, title]]): Part[] => {
    const own = select(rows, { variant });
    const columns = ["s2", "s3"].flatMap((scenario) =>
      ["costRatio", "agreement"].map((key) => ({ scenario, key })),
    );
    return [
      {
        title: `Sensitivity to the ${variant}`,
        head: [title, ...columns.map(({ scenario, key }) => `${scenario}: ${LABELS[key]}`)],
        rows: distinct(own.map(({ x }) => x)).map((x) => [
          String(x),
          ...columns.map(({ scenario, key }) => cell(select(own, { x, scenario }), key)),
        ]),
      },
      ...["s2", "s3"].map((scenario) => ({
        title: `The eight metrics that vary most with the ${variant}, on ${scenario}`,
        figures: mostVaried(select(own, { scenario })).map((key) => ({
          name: `sensitivity-${file}-${scenario}-${key}`,
          caption: "",
          svg: sweep({ [`${scenario}: mean, 95% interval`]: select(own, { scenario }) }, key, {
            title,
            format: "d",
          }),
        })),
      })),
    ];
  });
}

function transfer({ rows, examples }: Studies): Part[] {
  const main = rows.filter(({ x }) => x === undefined || x === TARGET_SAMPLES);
  const keys = ["mseVo", "overshootVo", "costRatio", "effAvg", "powerOutAvg", "testAccuracy"];
  const note =
    "Moderate: R steps from 20 to 10 Ω. Strong: from 40 to 8 Ω and back. Every network is the best on validation data of the same learning rates.";
  const groups = Object.fromEntries(
    ["Scratch", "Transfer"].map((variant) => [variant, select(rows, { variant, scenario: "training" })]),
  );
  const accuracy = {
    name: "transfer-accuracy",
    caption: "Test accuracy on the buck: the mean and its 95% interval.",
    svg: sweep(groups, "testAccuracy", { title: "target samples (log scale)", log: true, format: "d" }),
  };
  return [
    studyTable(
      `Transfer to npc-buck, with ${TARGET_SAMPLES} samples`,
      main,
      ["MPC", "Scratch", "Transfer", "Source"],
      keys,
      note,
    ),
    { title: "Transfer: accuracy against the number of samples", figures: [accuracy] },
    { title: "Transfer: waveforms", figures: waveforms(examples, ["vo", "vCf", "iL", "io"]) },
  ];
}

export function partsOf({ seeds, rows, examples }: Studies): Part[] {
  return Object.entries({ basic, ablation, sensitivity, transfer }).flatMap(([name, partsFor]) => {
    const own = select(rows, { study: name as StudyName });
    return own.length > 0
      ? partsFor({ seeds, rows: own, examples: examples.filter(({ study }) => study === name) })
      : [];
  });
}
