// A network's decision in C: the forward pass, the best mode that may be picked, and any guard.
import { modelOf } from "@fcsmpc/expert/internal";
import type { Policy } from "../../policy/policy.js";
import { describeShape } from "../../policy/size.js";
import { allowedTest } from "./allowed.js";
import type { NetworkDialect } from "./dialect.js";
import { forwardPass, isFusedIn } from "./forward.js";
import { guardOf } from "./guard.js";
import { networkInstructions } from "./instructions.js";
import type { Decision, Subject } from "./subject.js";
import { type Tables, TYPE_BYTES } from "./text.js";

/** The statements that find the best mode that may be picked, and the condition that mode i is such. `previous` names the last mode, in the logits' order. */
function choiceAmong(
  allowed: boolean[][] | undefined,
  tables: Tables,
  previous: string,
): { isAllowed?: string; argmax: string[] } {
  if (!allowed) return { argmax: ["for (i = 1; i < $_MODES; i++) if (logits[i] > logits[best]) best = i;"] };
  const { isByMode, may } = allowedTest(allowed, tables);
  const isAllowed = may(previous, "i");
  const argmax = isByMode
    ? [
        `best = ${allowed[0].indexOf(true)};`,
        `for (i = best + 1; i < $_MODES; i++) if (${isAllowed} && logits[i] > logits[best]) best = i;`,
      ]
    : [
        `best = ${previous}; /* to stay is always allowed */`,
        `for (i = $_MODES - 1; i >= 0; i--) if (${isAllowed} && logits[i] >= logits[best]) best = i;`,
      ];
  return { isAllowed, argmax };
}

function decisionOf(policy: Policy, dialect: NetworkDialect, tables: Tables, unitsOn: number): Decision {
  const [{ converter, featureNames, modeNames, shape }, { types, symmetry, inputHelper, view }] = [
    policy,
    dialect,
  ];
  const forward = forwardPass(dialect, tables);
  const { isAllowed, argmax } = choiceAmong(
    modelOf(converter).allowed,
    tables,
    symmetry ? "bank" : "previous",
  );
  const guard = guardOf(dialect, tables, isAllowed);
  const values = shape
    .slice(1, isFusedIn(dialect) ? -2 : -1)
    .reduce((a, b) => a + b, featureNames.length + (view ? shape[0] + 1 : 0));
  return {
    parameter: view ? "given" : "z",
    functions: inputHelper + guard.functions,
    statements: [
      "int unit, best = 0;",
      ...(view ?? []),
      ...forward,
      ...argmax,
      ...guard.statements,
      `return ${symmetry ? "back[best]" : "best"};`,
    ],
    stackBytes:
      values * TYPE_BYTES[types.value] + (modeNames.length + guard.stackValues) * TYPE_BYTES[types.sum],
    instructions: networkInstructions(policy, dialect, guard.work, unitsOn),
  };
}

/** `unitsOn` are the most units of its last hidden layer that are on at once. */
export const networkSubject = (policy: Policy, dialect: NetworkDialect, unitsOn: number): Subject => ({
  controller: policy,
  verdict: policy.verdict,
  record: {
    network: describeShape(policy),
    ...policy.origin,
    guard: policy.guard ?? "none",
    scaling: undefined,
  },
  decision: (tables) => decisionOf(policy, dialect, tables, unitsOn),
});
