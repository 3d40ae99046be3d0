import { createSimulator, isInverter } from "@fcsmpc/expert";
import type { AnyExpert } from "@fcsmpc/expert/internal";
import { attempt } from "../evaluation/compare.js";

const STEPS = 2500;
/** As a share of vref: far more than ripple, or an outer loop that is merely slow, can explain. */
const MOST_ERROR = 0.25;

/** Why this expert is not worth learning from: it loses a DC output at the nominal point, or at a corner of the ranges. */
export function regulationFault(expert: AnyExpert): string | undefined {
  const { converter } = expert;
  if (isInverter(converter)) return undefined;
  const { nominal, ranges, period, vref } = converter;
  const simulator = createSimulator(converter, expert);
  for (const { vin, R } of [nominal, ...ranges.vin.flatMap((vin) => ranges.R.map((R) => ({ vin, R })))]) {
    const { metrics } = attempt(simulator, {
      duration: STEPS * period,
      profile: { t: [0], vin: [vin], R: [R] },
    });
    if (metrics && Math.abs(metrics.sseVo) <= MOST_ERROR * vref) continue;
    const outcome = metrics
      ? `ends at ${Number((vref + metrics.sseVo).toFixed(2))} V, not ${vref} V`
      : "diverges";
    return (
      `under the expert, at ${vin} V and ${R} Ω, the output ${outcome}. Check the outer loop and the weights. ` +
      "The expert tracks the current, so remove any mode that holds it still and passes no power"
    );
  }
  return undefined;
}
