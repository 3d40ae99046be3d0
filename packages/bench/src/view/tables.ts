// The benchmarks as tables of text, for the terminal, the report and the page alike.
import { validate } from "@fcsmpc/expert/internal";
import * as z from "zod/mini";
import type { ClosedLoop } from "../suites/closed-loop.js";
import type { Decisions, Stack } from "../suites/decisions.js";
import type { HorizonPoint } from "../suites/horizon.js";
import type { Problems } from "../suites/problems.js";
import type { Benchmarks, Headline, SpeedUp } from "../suites/run.js";
import type { Tail } from "../suites/tail.js";
import type { Training } from "../suites/training.js";
import { duration, figure, spread, type Table, times } from "./format.js";
import { STAGE_COST } from "./terms.js";

/** As the paper reports them, on an Apple M3 Max. */
const PAPER = { expertNs: 342_260, policyNs: 18_300 };

const STACKS: Record<Stack, string> = {
  loop: "SIMD WASM, throughput",
  chained: "SIMD WASM, latency",
  call: "SIMD WASM, called from JS",
  plain: "plain TypeScript",
  tfjs: "TF.js predict",
  python: "Python, PyTorch",
};

const OUT_OF_REACH = "The exact search is left out where its closed loops would take minutes.";

const percent = (share: number): string => `${Math.round(100 * share)}%`;

/** A ratio is too noisy to use if its quartiles lie further apart than this share of it. */
const NOISE = 0.1;

/** It leaves out the expert's time: the ratio is taken round by round, and is not the quotient of two medians. */
function describeSpeedUp({ policyNs, spread: { low, high } }: SpeedUp): string {
  return `${duration(policyNs)} a decision (the ratio's quartiles: ${figure(low, 3)} to ${figure(high, 3)})`;
}

export function describeHeadline(headline: Headline): string {
  const speedUp = z.object({ spread: z.object({}) });
  validate(z.extend(speedUp, { latency: z.optional(speedUp) }), headline, "the headline");
  const { latency, costRatio, teacher = "beam" } = headline;
  const quoted = latency ?? headline;
  return (
    `The policy decides ${times(quoted.spread.median)} as fast as the ${teacher} expert, at ${figure(costRatio)} times its closed-loop cost. ` +
    `That is in ${latency ? "latency" : "throughput"}: ${describeSpeedUp(quoted)}.` +
    (latency ? ` In throughput, where decisions may overlap, it is ${times(headline.spread.median)}.` : "")
  );
}

/** A caution for a quick run, if its few rounds disagree about a ratio that the headline quotes. */
export function describeNoise(headline: Headline): string | undefined {
  const quoted = [headline, headline.latency ?? headline];
  return quoted.some(({ spread: { low, median, high } }) => high - low > NOISE * median)
    ? "The noise of this quick run is too large to trust these ratios: run the full benchmark on a quiet machine."
    : undefined;
}

export function describeTail({ controllers, deadlineNs }: Tail): string {
  const each = controllers.map(
    ({ name, description = name, slowest }) => `${duration(slowest.median)} (${description})`,
  );
  return `The control period is ${duration(deadlineNs)}. On this machine, the slowest decisions take ${each.join(", ")}.`;
}

const PAPER_ROWS = [
  ["the paper's figures", "beam N=5 K=15", duration(PAPER.expertNs), "", "", "", ""],
  ["", "policy 6-128-4", duration(PAPER.policyNs), times(PAPER.expertNs / PAPER.policyNs), "", "", ""],
];

function decisionsTable(decisions: Decisions): Table {
  const { controllers, states, teacher = "beam", converter = "fc-tlbc" } = decisions;
  const rows = decisions.times.toSorted(
    (a, b) => Number(b.stack === "chained") - Number(a.stack === "chained"),
  );
  const hasExact = controllers.some(({ name }) => name === "exact");
  return {
    title: "Time for one decision",
    head: ["stack", "controller", "time", "vs beam", "vs exact", "÷ throughput", `cost ÷ ${teacher}'s`],
    rows: [
      ...(converter.startsWith("fc-tlbc") ? PAPER_ROWS : []),
      ...rows.map(({ stack, controller, ns, againstBeam, againstExact, againstLoop }, i) => {
        const { description, costRatio } = controllers.filter(({ name }) => name === controller)[0];
        return [
          rows[i - 1]?.stack === stack ? "" : STACKS[stack],
          description,
          spread(ns, duration),
          controller === "beam" ? "" : spread(againstBeam, times),
          controller === "beam" || controller === "exact" ? "" : spread(againstExact, times),
          stack === "loop" ? "" : times(againstLoop.median),
          figure(costRatio),
        ];
      }),
    ],
    note:
      `Medians over interleaved rounds on ${states} recorded states; ± is half the range between the quartiles. ` +
      '"vs" is how many times as fast as that expert on the same stack. It is taken within each round, so it can differ from the quotient of the two times. In latency, each decision waits for the one before, as in a closed loop. ' +
      `In throughput, the processor may overlap them. "Cost" is the mean stage cost in closed loop. ${STAGE_COST}${hasExact ? "" : ` ${OUT_OF_REACH}`}`,
  };
}

function tailTable({ controllers, states, deadlineNs }: Tail): Table {
  return {
    title: "The slow tail",
    head: ["controller", "slowest 1% of states", "slowest state", `÷ the ${duration(deadlineNs)} period`],
    rows: controllers.map(({ name, description = name, slowestPercent, slowest }) => [
      description,
      spread(slowestPercent, duration),
      spread(slowest, duration),
      slowest.median < deadlineNs
        ? `${figure((100 * slowest.median) / deadlineNs, 2)}%`
        : times(slowest.median / deadlineNs),
    ]),
    note: `Among ${states} states from cold starts, full steps of the load or the reference, and currents past the limit. Each state is timed by itself, once a round, and its time is the median. Caches are warm, and the system's own pauses are not counted.`,
  };
}

function horizonTable(points: HorizonPoint[]): Table {
  const [beam, exact] = ["beam", "exact"].map((name) => points.filter(({ search }) => search === name));
  return {
    title: "Time and cost against the horizon",
    head: ["N", "beam time", "beam cost", "exact time", "exact cost", "expansions", "cut short"],
    rows: beam.map(({ horizon, ns, cost }, i) => [
      String(horizon),
      spread(ns, duration),
      figure(cost),
      ...(exact[i]
        ? [
            spread(exact[i].ns, duration),
            figure(exact[i].cost),
            figure(exact[i].expansions, 3),
            `${figure(100 * (exact[i].unproven ?? 0), 2)}%`,
          ]
        : ["", "", "", ""]),
    ]),
    note: `Each horizon keeps the expert's weights, and the cost includes any switching penalty. The times are of throughput.${exact.length < beam.length ? ` ${OUT_OF_REACH}` : ""}`,
  };
}

function closedLoopTable(loop: ClosedLoop): Table {
  return {
    title: "The closed loop under the policy",
    head: ["", "measured"],
    rows: [
      ["one period, metrics included", spread(loop.stepNs, duration)],
      ["beyond the decision's throughput", spread(loop.overheadNs, duration)],
      ["beyond the decision's latency", spread(loop.overheadChainedNs, duration)],
      ["a current guard adds", spread(loop.guardNs, duration)],
      ["simulated seconds a second", figure(loop.simulatedSecondsPerSecond, 3)],
      ["time for ten times the steps", spread(loop.tenfoldSteps, times)],
    ],
  };
}

function trainingTable({ engines, tenfoldSamples }: Training): Table {
  return {
    title: "One training step: 6-128-4, batch 2048",
    head: ["engine", "time", "÷ simd"],
    rows: engines.map(({ name, stepNs, ratio }, i) => [
      name,
      spread(stepNs, duration),
      i === 0 ? "" : spread(ratio, times),
    ]),
    note: `On simd, ten times the samples take ${spread(tenfoldSamples, times)} the time.`,
  };
}

function peakTable({ controllers }: Decisions, training?: Training): Table {
  const kernels = [...controllers, ...(training ? [{ ...training, description: "training step" }] : [])];
  return {
    title: "Distance from the machine's multiply-add limit",
    head: ["kernel", "multiply-adds", "share of the limit"],
    rows: kernels
      .filter(({ multiplyAdds }) => multiplyAdds > 0)
      .map(({ description, multiplyAdds, shareOfPeak }) => [
        description,
        figure(Math.round(multiplyAdds)),
        spread(shareOfPeak, percent),
      ]),
    note: "The limit is that of 128-bit SIMD with no fused multiply-add, measured in the same rounds.",
  };
}

function problemsTables(problems: Problems): Table[] {
  const {
    decisions,
    exactAgainstBeam,
    inverterPolicyAgainstExpert,
    compactAgainstExpert,
    floatingAgainstStiff,
    boostPolicyAgainst,
    callOverhead,
  } = problems;
  const inT = (ratio: number): string => `${figure(ratio, 3)} T`;
  return [
    {
      title: "Latency on other problems",
      head: ["converter", "controller", "time", "÷ the paper's beam"],
      rows: decisions.map((row, i) => [
        decisions[i - 1]?.converter === row.converter ? "" : row.converter,
        row.description,
        spread(row.ns, duration),
        i === 0 ? "" : spread(row.inT, inT),
      ]),
      note: "Each expert is timed on states from its own closed loop, and a policy on those of its expert. Each decision waits for the one before.",
    },
    {
      title: "Comparisons within those rounds",
      head: ["", "measured"],
      rows: [
        ["fc-tlbc: beam ÷ exact", spread(exactAgainstBeam, times)],
        ["fc-tlbc: beam ÷ policy", spread(boostPolicyAgainst?.beam, times)],
        ["fc-tlbc: exact ÷ policy", spread(boostPolicyAgainst?.exact, times)],
        ["grid-lcl: expert ÷ policy", spread(inverterPolicyAgainstExpert, times)],
        ["grid-lcl: expert ÷ compact", spread(compactAgainstExpert, times)],
        ["grid-npc: floating midpoint ÷ stiff", spread(floatingAgainstStiff, times)],
        [
          "fc-tlbc: the policy's call from JS, beyond its decision",
          `${spread(callOverhead.inT, inT)} (${duration(callOverhead.ns.median)})`,
        ],
      ],
    },
  ];
}

export function benchmarkTables(results: Benchmarks): Table[] {
  validate(z.object({}), results, "the results");
  const { decisions, tail, horizon, closedLoop, training, problems } = results;
  return [
    decisions && decisionsTable(decisions),
    tail && tailTable(tail),
    horizon && horizonTable(horizon),
    closedLoop && closedLoopTable(closedLoop),
    training && trainingTable(training),
    decisions && peakTable(decisions, training),
    ...(problems ? problemsTables(problems) : []),
  ].filter((table) => table !== undefined);
}
