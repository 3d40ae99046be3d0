// The paper's Algorithm 3, for one seed.
import { type AnyConverter, type Converter, createExpert, type ExpertOptions } from "@fcsmpc/expert";
import { Monitor } from "../jobs/monitor.js";
import type { Job } from "../jobs/pool.js";
import { serializePolicy } from "../policy/file.js";
import type { Policy } from "../policy/policy.js";
import type { Recipe } from "../policy/recipe.js";
import { cloneBehaviour, initialState } from "../train/imitation/behaviour-cloning.js";
import { collectDemonstrations } from "../train/imitation/splits.js";
import { type Distillation, evaluateOffline } from "../train/offline.js";
import type { ExperimentResult } from "./experiment.js";
import { score, type Tests } from "./scores.js";

export interface TransferExperiment {
  source: { converter: Converter; recipe: Recipe };
  target: { converter: Converter; recipe: Recipe };
  expert: ExpertOptions;
  seed: number;
  /** Every network is trained at each of these rates, and the best on validation data counts. */
  learningRates: number[];
  /** The numbers of target samples. The recipe's own is among them, and is also tested in closed loop. */
  sampleCounts: number[];
  tests: Tests;
}

export interface TransferResult {
  sourceAccuracy: number;
  targets: ({ variant: "Scratch" | "Transfer"; samples: number; learningRate: number } & Pick<
    ExperimentResult,
    "accuracy"
  > &
    Partial<ExperimentResult>)[];
}

async function runTransfer(experiment: TransferExperiment, signal?: AbortSignal): Promise<TransferResult> {
  const { seed, target } = experiment;
  const monitor = new Monitor({ signal }, 1);

  /** The best student from each start, all on the same data. */
  async function bestOfEach(
    converter: Converter,
    recipe: Recipe,
    starts: (Policy | undefined)[],
  ): Promise<Distillation<AnyConverter>[]> {
    const expert = createExpert(converter, experiment.expert);
    const data = await collectDemonstrations({ expert, recipe, seed }, monitor);
    const bests: Distillation<AnyConverter>[] = [];
    for (const [i, source] of starts.entries()) {
      for (const learningRate of experiment.learningRates) {
        const setup = { expert, recipe: { ...recipe, learningRate }, seed, source };
        const result = evaluateOffline(
          setup,
          await cloneBehaviour(setup, initialState(setup, data), monitor),
        );
        if (!bests[i] || result.accuracy.validation > bests[i].accuracy.validation) bests[i] = result;
      }
    }
    return bests;
  }

  const [source] = await bestOfEach(experiment.source.converter, experiment.source.recipe, [undefined]);
  const targets: TransferResult["targets"] = [];
  for (const samples of experiment.sampleCounts) {
    const recipe = { ...target.recipe, data: { ...target.recipe.data, samples } };
    for (const [i, { policy, accuracy }] of (
      await bestOfEach(target.converter, recipe, [undefined, source.policy])
    ).entries()) {
      const tested = samples === target.recipe.data.samples && {
        policy: serializePolicy(policy),
        scores: await score(policy, experiment.tests),
      };
      targets.push({
        variant: i === 0 ? "Scratch" : "Transfer",
        samples,
        learningRate: policy.origin.recipe.learningRate,
        accuracy,
        ...tested,
      });
    }
  }
  return { sourceAccuracy: source.accuracy.test, targets };
}

export const transferJob: Job<TransferExperiment, TransferResult> = {
  kind: "transfer",
  perform: runTransfer,
};
