// Refinement in closed loop. Imitation can only tie with the expert, so this trains on the policy's own cost.

import type { Layer } from "@fcsmpc/core-as";
import { specVerdict } from "@fcsmpc/expert";
import { mean } from "@fcsmpc/expert/internal";
import { deviation } from "../../assess/statistics.js";
import { checkLoop } from "../../assess/verify.js";
import type { Monitor } from "../../jobs/monitor.js";
import { serializePolicy } from "../../policy/file.js";
import type { Recipe } from "../../policy/recipe.js";
import { type Pace, UNMEASURED } from "../imitation/pace.js";
import { policyOf, type TrainingSetup, type TrainingState } from "../imitation/state.js";
import { casesOf, lossesIn, MOST_PERIODS } from "./cases.js";
import { evolve, RUNS_IN_A_STEP } from "./evolution.js";
import { decisionsInAStep, lookAhead } from "./lookahead.js";
import { type Objective, objectiveOf } from "./objective.js";
import type { Problem } from "./problem.js";

/** What one method did, on held-out episodes. */
export interface Refinement {
  method: "lookahead" | "evolution";
  /** The mean loss. 0 is as good as the expert, and −0.01 costs 1% less. */
  before: number;
  after: number;
  /** The standard error of their difference. */
  error: number;
  /** Whether its result was kept: the gain is above two standard errors, and it has no more faults of its own in the spec's tour. */
  kept: boolean;
}

/** The held-out episodes, as a share of those for training. */
const HELD_OUT = 0.5;
/** The plant and the host add about this much to a small network's decision, in s. */
const OVERHEAD = 100e-9;

export function refinementWork(
  { refine }: Recipe,
  pace: Pace,
): Record<"cases" | Refinement["method"], number> {
  const { episodes = 0, lookahead = 0, periods = 0, evolution = 0 } = refine ?? {};
  const episode = MOST_PERIODS * (pace.decide + OVERHEAD);
  return {
    cases: (1 + HELD_OUT) * episodes * MOST_PERIODS * pace.label,
    lookahead: lookahead * decisionsInAStep(periods) * episode,
    evolution: evolution * RUNS_IN_A_STEP * episode,
  };
}

export async function refine<State extends TrainingState>(
  setup: TrainingSetup,
  state: State,
  monitor: Monitor,
): Promise<State & { refinement?: Refinement[] }> {
  const { expert, recipe, pace = UNMEASURED, parallel = {} } = setup;
  if (!recipe.refine) return state;
  const { episodes, lookahead, evolution } = recipe.refine;
  const work = refinementWork(recipe, pace);
  const casesFor = (stream: string, share: number): ReturnType<typeof casesOf> =>
    casesOf(
      setup,
      stream,
      Math.ceil(share * episodes),
      monitor.stage("expert runs", (share * work.cases) / (1 + HELD_OUT)),
    );
  const [cases, heldOut] = [await casesFor("train", 1), await casesFor("held out", HELD_OUT)];
  const fileOf = (layers: Layer[]): string =>
    serializePolicy(policyOf(setup, { ...state, student: { ...state.student, layers } }));
  const { converter } = expert;
  const expertChecks =
    setup.expertChecks ?? (await checkLoop({ converter, controller: expert.settings }, parallel));

  async function measure(
    layers: Layer[],
    objective: Objective,
  ): Promise<{ losses: number[]; failures: number }> {
    const controller = fileOf(layers);
    const policy = await checkLoop({ converter, controller }, parallel);
    const { rows } = specVerdict({ expert: expertChecks, policy });
    return {
      losses: await lossesIn(setup, controller, heldOut, objective),
      failures: rows.filter(({ fault }) => fault === "policy").length,
    };
  }

  let [layers, objective] = [state.student.layers, objectiveOf(converter, expert.settings)];
  const refinement: Refinement[] = [];
  for (const [method, steps] of [
    ["lookahead", lookahead],
    ["evolution", evolution],
  ] as const) {
    const tick = monitor.stage(`refinement by ${method}`, work[method]);
    if (steps === 0 || cases.length === 0 || heldOut.length < 2) continue;
    const problem: Problem = { setup, layers, fileOf, cases, objective, tick };
    const tried = await (method === "lookahead" ? lookAhead : evolve)(problem, recipe.refine);
    const [before, after] = [
      await measure(layers, tried.objective),
      await measure(tried.layers, tried.objective),
    ];
    const gains = before.losses.map((loss, i) => loss - after.losses[i]);
    const error = deviation(gains) / Math.sqrt(gains.length);
    const kept = mean(gains) > 2 * error && after.failures <= before.failures;
    refinement.push({ method, before: mean(before.losses), after: mean(after.losses), error, kept });
    if (kept) ({ layers, objective } = tried);
  }
  return { ...state, student: { ...state.student, layers }, refinement };
}
