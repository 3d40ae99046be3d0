import { createSimulator } from "@fcsmpc/expert";
import type { AnyExpert } from "@fcsmpc/expert/internal";
import { cornersOf, firstPoint, modelOf, profileThrough, varyingConditions } from "@fcsmpc/expert/internal";
import { attempt } from "../../assess/runs.js";

const STEPS = 2500;
/** As a share of vref: far more than ripple, or an outer loop that is merely slow, can explain. */
const MOST_ERROR = 0.25;

/** Why this expert is not worth learning from: it loses a held output at the nominal point, or at a corner of the ranges. */
export function regulationFault(expert: AnyExpert): string | undefined {
  const { converter } = expert;
  const { period, vref: nominal, describe } = modelOf(converter);
  if (nominal === undefined) return undefined;
  const simulator = createSimulator(converter, expert);
  for (const point of [{}, ...cornersOf(varyingConditions(converter))]) {
    const { vref = nominal } = point;
    const profile = profileThrough(converter, [point], 0);
    const { metrics, trip } = attempt(simulator, { duration: STEPS * period, profile });
    // Training runs without the trips, and the verdict reports them.
    if (trip || (metrics && Math.abs(metrics.sseVo) <= MOST_ERROR * vref)) continue;
    const outcome = metrics
      ? `ends at ${Number((vref + metrics.sseVo).toFixed(2))} V, not ${vref} V`
      : "diverges";
    return `under the expert, at ${describe(firstPoint(converter, { profile }))}, the output ${outcome}. Check the outer loop and the weights`;
  }
  return undefined;
}
