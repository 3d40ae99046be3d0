// The decision as behavioural sources: the network, the guard, and the choice among the modes.
import type { ModelGuardSpec } from "@fcsmpc/core-as";
import { modelOf } from "@fcsmpc/expert/internal";
import { guardSpec } from "../../policy/guard.js";
import type { Policy } from "../../policy/policy.js";
import { greatest, isAbove, least, linear, literal, type Term } from "./expression.js";
import type { Sheet } from "./sheet.js";

/** Closer scores, or excesses in A, are equal: the solver's rounding must not choose between them. */
const TIE = 1e-9;

const products = (factors: readonly number[], values: readonly string[]): Term[] =>
  factors.map((factor, i) => [factor, values[i]]);

function logitsOf({ layers }: Policy, inputs: readonly string[], sheet: Sheet): readonly string[] {
  sheet.remark("The network");
  return layers.reduce(
    (values, { weights, biases }, layer) =>
      Array.from(biases, (bias, unit) => {
        const isLast = layer === layers.length - 1;
        const terms = values.map((value, i): Term => [weights[i * biases.length + unit], value]);
        const sum = sheet.node(isLast ? `logit${unit}` : `sum${layer}_${unit}`, linear(terms, bias));
        // Inside the max, a simulator would work out the sum again for each input's derivative.
        return isLast ? sum : sheet.node(`unit${layer}_${unit}`, `max(${sum}, 0)`);
      }),
    inputs,
  );
}

/** For each of `modes`: how far it may take the currents outside their limits, or 0. */
function excessesOf(
  { currents, gains, delayed }: ModelGuardSpec,
  modes: readonly number[],
  { features, previous }: Inputs,
  sheet: Sheet,
): string[] {
  sheet.remark("The guard: it predicts each current on the largest and on the smallest inductance");
  const outside = currents.map(({ terms, slopes, limit: [low, high] }, k) => {
    const now = linear(products(terms, features));
    const changes = slopes.map((row, mode) =>
      sheet.node(`change${k}_${mode}`, linear(products(row, features))),
    );
    const pending = delayed
      ? sheet.node(`pending${k}`, changes.map((change, mode) => `${previous[mode]}*${change}`).join(" + "))
      : "0";
    return (mode: number): string =>
      greatest([
        "0",
        ...gains.flatMap((gain) => {
          const reach = `${now} + ${literal(gain)}*(${pending} + ${changes[mode]})`;
          return [`${reach} - ${literal(high)}`, `${literal(low)} - (${reach})`];
        }),
      ]);
  });
  return modes.map((mode) => sheet.node(`excess${mode}`, outside.map((of) => of(mode)).join(" + ")));
}

interface Inputs {
  features: readonly string[];
  /** The previous mode, one-hot. It is empty if nothing reads it. */
  previous: readonly string[];
}

/** The index of the best-scoring mode. Behind a guard, only the modes with the least excess compete. */
export function drawDecision(policy: Policy, inputs: Inputs, sheet: Sheet): string {
  const { converter, guard, readsPreviousMode, modeNames } = policy;
  // A DC-DC converter may go from any mode to any that is used.
  const used = modeNames.flatMap((_, mode) => (modelOf(converter).allowed?.[0][mode] === false ? [] : mode));
  const all = logitsOf(policy, [...inputs.features, ...(readsPreviousMode ? inputs.previous : [])], sheet);
  const logits = used.map((mode) => all[mode]);

  function guarded(excesses: readonly string[]): string[] {
    const [safest, lowest] = [sheet.node("safest", least(excesses)), sheet.node("lowest", least(logits))];
    return used.map((mode, i) =>
      sheet.node(
        `score${mode}`,
        `${isAbove(`${safest} + ${TIE}`, excesses[i])}*(${logits[i]} - ${lowest} + 1)`,
      ),
    );
  }

  const scores = guard ? guarded(excessesOf(guardSpec(converter, guard), used, inputs, sheet)) : logits;
  sheet.remark("The first mode with the best score");
  const best = sheet.node("best", greatest(scores));
  return sheet.node(
    "mode",
    least(used.map((mode, i) => `${mode} + ${modeNames.length}*${isAbove(`${best} - ${TIE}`, scores[i])}`)),
  );
}
