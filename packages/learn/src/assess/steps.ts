// One step between two operating points: the shortest episode in which every quantity of the spec is judged.
import type { AnyConverter, Episode } from "@fcsmpc/expert";
import { modelOf, profileThrough } from "@fcsmpc/expert/internal";

export type Point = Record<string, number>;

/** It has no times yet, as the wait until a run is steady depends on the outer loop. */
export interface Step extends Pick<Episode, "name" | "scale" | "hardware" | "noiseSeed" | "start"> {
  from: Point;
  to: Point;
}

/** The periods before the step. */
const LEAD = 200;

export function periodsOf(converter: AnyConverter, { start }: Pick<Step, "start"> = {}): number {
  const { settlingSteps, steadySteps, slewSteps } = modelOf(converter);
  return LEAD + slewSteps(start === "cold") + settlingSteps(start === "cold") + 2 * steadySteps;
}

export const episodeOfStep = (converter: AnyConverter, { from, to, ...rest }: Step): Episode => ({
  ...rest,
  duration: periodsOf(converter, rest) * converter.period,
  profile: profileThrough(converter, [from, to], LEAD * converter.period),
});
