import type { Block } from "@fcsmpc/core-as";
import type { AnyConverter } from "@fcsmpc/expert";
import {
  describeAssumptions,
  hasDelay,
  inView,
  modelOf,
  PREVIOUS_MODE,
  signalNames,
} from "@fcsmpc/expert/internal";
import { VERSION } from "../generated/version.js";
import { expertOf, Policy, type PolicyOrSearch } from "../policy/policy.js";

export const fluxNotes = ({ states }: AnyConverter): string[] =>
  states.flatMap(({ name, unit }) =>
    unit === "Wb" ? `The flux ${name} is read as if measured: the export has no observer for it.` : [],
  );

/** Whether each mode is meant for the next period. A guard may have been made for other hardware than its policy. */
export const isDelayed = (controller: PolicyOrSearch): boolean =>
  (controller instanceof Policy ? controller.guard?.delayed : undefined) ??
  (expertOf(controller).delayCompensation || hasDelay(controller.converter.hardware));

const PLAIN: Record<string, string> = { Ω: "ohm", "±": "+/-", µ: "u", "–": "-" };

/** The verdict as lines for a comment. `quote` must make any text safe there. */
export function verdictLines(
  { verdict }: Pick<Policy, "verdict">,
  quote: (text: string) => string,
  whose = "policy",
): string[] {
  const sentences = verdict ? [...verdict.summary, ...describeAssumptions(verdict.assumptions)] : [];
  return sentences.flatMap((sentence, i) =>
    quote(`${i === 0 ? `The ${whose}'s verdict: ` : ""}${sentence}`.replace(/[Ω±µ–]/g, (sign) => PLAIN[sign]))
      .replace(/(.{1,105})(?: +|$)/g, "$1\n")
      .trimEnd()
      .split("\n"),
  );
}

const BLOCK_NAMES: Record<Block["kind"], string> = {
  trip: "the protection",
  ramp: "the ramp from the set-point to the feature vref",
  feedforward: "the outer loop",
  pi: "the outer loop",
  sharing: "the loop that trims the phases' currents",
  clarke: "the Clarke transform",
  oscillator: "the oscillator",
  pll: "the phase-locked loop",
  gridObserver: "the observer of the grid's voltage",
  rotor: "the rotor's frame",
  park: "the rotating reference",
  dq: "the Park transform",
  fluxObserver: "the flux observer",
  references: "the currents for a torque",
};

/** A sentence on the blocks, which only the C exports have. */
export function blocksNote(converter: AnyConverter, exported: string): string {
  const names = [...new Set(modelOf(converter).blocks.map(({ kind }) => BLOCK_NAMES[kind]))];
  const list =
    names.length > 1 ? `${names.slice(0, -1).join(", ")} and ${names.at(-1)} are` : `${names[0]} is`;
  return `T${list.slice(1)} NOT in the ${exported}: its inputs are the features.`;
}

/** What a forbidden mode's logit gets. It is finite, because 0 × ∞ would spoil the others. */
export const FORBIDDEN = -1e30;

/** A matrix [input][mode] whose product with a graph's inputs is added to its logits, if some transitions are forbidden. */
export function maskOf({ converter }: Policy): Float32Array | undefined {
  const { allowed, features, modes } = inView(modelOf(converter));
  return (
    allowed &&
    Float32Array.from([
      ...Array(features.length * modes.length).fill(0),
      ...allowed.flat().map((may) => (may ? 0 : FORBIDDEN)),
    ])
  );
}

/** What a standard format leaves to its user. */
export function graphNotes({ converter, guard, readsPreviousMode }: Policy): string[] {
  return [
    guard
      ? "The current guard is NOT in this graph: only the C and Verilog exports have it."
      : "This graph has no current guard.",
    blocksNote(converter, "graph"),
    "It does not catch an input that is NaN: check the inputs before you use its result.",
    ...(readsPreviousMode ? ["The previous mode goes in one-hot, as the last inputs."] : []),
    ...(modelOf(converter).allowed
      ? [`A mode that is unused, or may not follow the previous one, has a logit of ${FORBIDDEN}.`]
      : []),
    ...fluxNotes(converter),
  ];
}

/** The metadata of a standard format. */
export function descriptionOf(policy: Policy): Record<string, unknown> {
  const { converter, origin, modeNames, readsPreviousMode } = policy;
  return {
    fcsmpcVersion: VERSION,
    featureNames: [
      ...signalNames(converter),
      ...(readsPreviousMode ? modeNames.map((name) => `${PREVIOUS_MODE}=${name}`) : []),
    ],
    modeNames,
    verdict: policy.verdict,
    notes: graphNotes(policy),
    converter,
    expert: origin.expert,
    recipe: origin.recipe,
    seed: origin.seed,
  };
}
