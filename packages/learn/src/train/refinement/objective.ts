// What refinement minimizes: a policy's loss in an episode, measured against its expert in the same one.

import type { AnyConverter, Episode, ExpertSettings } from "@fcsmpc/expert";
import {
  absolute,
  DEFAULT_SPEC,
  hintsOf,
  modelOf,
  own,
  type RunErrors,
  weightsOf,
} from "@fcsmpc/expert/internal";
import { rippleCost } from "../../assess/judge.js";
import { CURRENT_ALLOWANCE, FREE_BAND, LEAST_EXCESS, ownExcess } from "../../assess/tolerances.js";

/** An episode, with how the expert did in it. */
export interface RefinementCase {
  episode: Episode;
  expert: RunErrors;
}

export interface Objective {
  /** On the squared error of each state, and then of each sum. */
  weights: number[];
  switchingWeight: number;
}

/** The converter's stage cost, as far as its user cares for it. */
export function objectiveOf(converter: AnyConverter, { switchingWeight }: ExpertSettings): Objective {
  const model = modelOf(converter);
  const { caredFor } = hintsOf(converter);
  return {
    weights: [
      ...weightsOf(model, converter.weights).map((weight, i) => caredFor[i] * weight),
      ...model.sums.map(({ name }) => own(converter.weights, name) ?? 0),
    ],
    switchingWeight,
  };
}

const costOf = ({ weights, switchingWeight }: Objective, { squares, gateChanges }: RunErrors): number =>
  squares.reduce((sum, square, i) => sum + weights[i] * square, switchingWeight * gateChanges);

/** A cost that is more than `from` above the expert's counts `weight` times more. */
const TAIL = { from: 0.1, weight: 3 };
/** The loss of a run that diverges. One that is lost but stays in bounds has less. */
const DIVERGED = 50;

/** Above 1 it grows only by the eighth root, so that one lost run does not outvote all the others. */
const tempered = (loss: number): number =>
  loss > 1 ? Math.min(DIVERGED, 8 * Math.sqrt(Math.sqrt(Math.sqrt(loss))) - 7) : loss;

const excessOf = ({ excess }: RunErrors): number => excess && Math.max(excess, LEAST_EXCESS);

/** Both are shares of a limit of the spec. It is 0 within the policy's free part of that, and 1 at the limit. */
const breachOf = (ofPolicy: number, ofExpert: number): number =>
  Math.max(0, ofPolicy - Math.max(FREE_BAND.ofSpec, FREE_BAND.ofExpert * ofExpert)) / (1 - FREE_BAND.ofSpec);

const balanceBreach = (run: RunErrors, expert: RunErrors): number =>
  run.imbalances.reduce((sum, share, i) => sum + breachOf(share, expert.imbalances[i]), 0);

/** The harmonics beyond the free part of their limits. The expert is no yardstick here, as its cost knows nothing of them. */
const harmonicBreach = ({ harmonics = [] }: RunErrors): number =>
  Math.sqrt(harmonics.reduce((sum, share) => sum + breachOf(share, 0) * breachOf(share, 0), 0)) *
  (1 - FREE_BAND.ofSpec);

/** 0 is as good as the expert, and −0.01 costs 1% less. `run` is nothing if it diverged. */
export function lossOf(
  converter: AnyConverter,
  objective: Objective,
): (run: RunErrors | undefined, expert: RunErrors) => number {
  const { currentStep, vref } = modelOf(converter);
  const ripple = rippleCost(converter);
  function bandBreach(run: RunErrors, expert: RunErrors): number {
    if (vref === undefined) return 0;
    const band = absolute(converter.spec?.band ?? DEFAULT_SPEC.band, vref);
    const shareOf = ({ output }: RunErrors): number => Math.max(output[1] - vref, vref - output[0]) / band;
    return breachOf(shareOf(run), shareOf(expert));
  }
  return (run, expert) => {
    if (!run) return DIVERGED;
    const usual = costOf(objective, expert);
    const extra = (costOf(objective, run) - usual) / Math.max(usual, ripple);
    const excess = ownExcess(excessOf(run), excessOf(expert), CURRENT_ALLOWANCE.refinement * currentStep);
    const breaches =
      (excess > 0 ? 1 + excess / currentStep : 0) + bandBreach(run, expert) + balanceBreach(run, expert);
    const harmonics = harmonicBreach(run) - harmonicBreach(expert);
    return tempered(extra + TAIL.weight * Math.max(0, extra - TAIL.from) + breaches + harmonics);
  };
}
