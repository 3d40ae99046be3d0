// Whose fault a failure is, and what to try.
import type { Check } from "../spec/check.js";

export interface Blame {
  /** If it failed: whose fault that is, and what to try. With a policy alone, its expert may be the cause. */
  fault?: "circuit" | "expert" | "policy";
  advice?: string;
}

const LOOP = "Try outerLoop.feedforward: false, or other values of outerLoop.kp and outerLoop.ki";
const STEP = "Raise outerLoop.kp, keep the feedforward on, or add output capacitance";

const EXPERT_ADVICE: Record<Check["name"], (signal: string) => string> = {
  divergence: () => "Check the weights, and the outer loop if there is one",
  thd: () => "Lower expert.switchingWeight or lengthen the horizon: fcsmpc tradeoff shows what each gives",
  fundamental: (output) =>
    `Lower expert.switchingWeight, raise weights.${output}, or narrow ranges.components`,
  band: (vo) => `${LOOP}. A weight on ${vo} may help too`,
  meanError: () => `${LOOP}. List any mode that passes no power under unusedModes`,
  balance: (capacitor) => `Raise weights.${capacitor}`,
  sharing: () => "Give the phases equal weights, and raise them",
  interleaving: () => "Raise weights.total",
  swing: (state) => `Raise weights.${state}, damp the circuit with a resistor, or lower outerLoop.kp`,
  diode: (diode) =>
    `${diode} would block there, which is not simulated. Keep the load heavier and the low end of limits.iref above the ripple, raise the inductance, or put a switch in its place`,
  current: () => "Set expert.currentLimit inside limits.current, or lower the reference's range",
  switchingFrequency: () => "Raise expert.switchingWeight: fcsmpc tradeoff shows what that costs",
  overshoot: () => STEP,
  dip: () => STEP,
  settling: () => "Raise outerLoop.kp and outerLoop.ki, or lower them if the output rings",
};

const TUNE = "Or let fcsmpc tune search for the settings";

const POLICY_ADVICE = "Train it with --stress, or with more units (--hidden) or samples";

export function blame(expert?: Check, policy?: Check): Blame {
  const failed = [expert, policy].find((check) => check?.passed === false);
  if (!failed) return {};
  const { name, signal, floor = 0, limit, unreachable, circuitFault } = failed;
  if (unreachable)
    return { fault: "circuit", advice: `There ${unreachable}. Change the ranges or the limits` };
  // Where the expert passed, the same episodes were within the circuit's reach.
  if (circuitFault && !expert?.passed)
    return { fault: "circuit", advice: `${circuitFault}, and then run fcsmpc tune` };
  if (floor > (limit ?? Infinity)) {
    const remedy =
      name === "band"
        ? "shorten the period, or relax spec.band"
        : "lower the inductance, or relax spec.excursion";
    return { fault: "circuit", advice: `Add output capacitance, ${remedy}` };
  }
  if (failed === expert) return { fault: "expert", advice: `${EXPERT_ADVICE[name](signal)}. ${TUNE}` };
  return { fault: "policy", advice: name === "current" ? "Put it behind --guard" : POLICY_ADVICE };
}
