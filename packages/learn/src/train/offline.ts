// Open-loop evaluation: how often the student picks the expert's mode on held-out demonstrations.

import type { AnyConverter, Converter } from "@fcsmpc/expert";
import { accuracyOf } from "../assess/statistics.js";
import type { Policy } from "../policy/policy.js";
import type { DaggerState } from "./imitation/dagger.js";
import { policyOf, type TrainingSetup, type TrainingState } from "./imitation/state.js";
import { confusionOf } from "./network/student.js";
import type { Refinement } from "./refinement/refine.js";

export interface Distillation<C extends AnyConverter = Converter> {
  policy: Policy<C>;
  /** On the expert's states, in episodes that training never saw. */
  accuracy: { validation: number; test: number };
  /** Counts of test samples, indexed [expert's mode][policy's mode]. */
  confusion: number[][];
  /** `train` includes what DAgger added. */
  samples: { train: number; validation: number; test: number };
  /** Round 0 is the offline training. */
  history: TrainingState["history"];
  rounds: DaggerState["rounds"];
  /** With the recipe `best`: each method that it ran. */
  refinement?: Refinement[];
}

/** The finished policy, with its accuracy and the record of its training. */
export function evaluateOffline(
  setup: TrainingSetup,
  state: (TrainingState | DaggerState) & Pick<Distillation, "refinement">,
): Distillation<AnyConverter> {
  const { student, data, history } = state;
  const confusion = confusionOf(student, data.test);
  return {
    policy: policyOf(setup, state),
    accuracy: { validation: accuracyOf(confusionOf(student, data.validation)), test: accuracyOf(confusion) },
    confusion,
    samples: {
      train: data.train.labels.length,
      validation: data.validation.labels.length,
      test: data.test.labels.length,
    },
    history,
    rounds: "rounds" in state ? state.rounds : [],
    ...(state.refinement && { refinement: state.refinement }),
  };
}
