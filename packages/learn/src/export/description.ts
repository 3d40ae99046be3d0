import { type AnyConverter, isInverter } from "@fcsmpc/expert";
import { modelOf, PREVIOUS_MODE, signalNames } from "@fcsmpc/expert/internal";
import { VERSION } from "../generated/version.js";
import type { Policy } from "../policy/policy.js";

export const fluxNotes = ({ states }: AnyConverter): string[] =>
  states.flatMap(({ name, unit }) =>
    unit === "Wb" ? `The flux ${name} is read as if measured: the export has no observer for it.` : [],
  );

/** What a forbidden mode's logit gets. It is finite, because 0 × ∞ would spoil the others. */
const FORBIDDEN = -1e30;

/** A matrix [input][mode] whose product with a graph's inputs is added to its logits, if some transitions are forbidden. */
export function maskOf({ converter }: Policy): Float32Array | undefined {
  const { allowed, features, modes } = modelOf(converter);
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
    isInverter(converter)
      ? "The graph is the network alone: the Clarke transform and the rotating reference are not in it."
      : "The graph is the network alone: the outer loop that gives iref is not in it.",
    ...(modelOf(converter).sharing ? ["The loop that trims the phases' currents is not in it either."] : []),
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
    notes: graphNotes(policy),
    converter,
    expert: origin.expert,
    recipe: origin.recipe,
    seed: origin.seed,
  };
}
