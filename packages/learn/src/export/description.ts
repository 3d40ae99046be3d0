import type { Converter } from "@fcsmpc/expert";
import { featureNames } from "@fcsmpc/expert";
import { PREVIOUS_MODE } from "@fcsmpc/expert/internal";
import type { Policy } from "../policy/policy.js";

/** What a standard format leaves to its user. */
export function graphNotes({ guard, readsPreviousMode }: Policy<Converter>): string[] {
  return [
    guard
      ? "The current guard is NOT in this graph: only the C exports have it."
      : "This graph has no current guard.",
    "The graph is the network alone: the outer loop that gives iref is not in it.",
    ...(readsPreviousMode ? ["The previous mode goes in one-hot, as the last inputs."] : []),
  ];
}

/** The metadata of a standard format. */
export function descriptionOf(policy: Policy<Converter>): Record<string, unknown> {
  const { converter, origin, modeNames, readsPreviousMode } = policy;
  return {
    featureNames: [
      ...featureNames(converter),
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
