import { short } from "../../model/model.js";

/** A weight is replaced once the ripple would be so many times the allowed one, by that which gives this share of it. */
const [TOO_MUCH, AIM] = [1.4, 0.7];

/**
 * The switching weight, or a lighter one if it would surely break the limit on the distortion. On an inductive load the
 * rms ripple is close to step · ∛(weight ÷ stepCost), where `step` is the error that one wrong level leaves, and
 * `stepCost` is its cost over the horizon. `allowed` has the unit of `step`.
 */
export function withinRipple(weight: number, stepCost: number, step: number, allowed: number): number {
  const weightFor = (ripple: number): number =>
    stepCost * (ripple / step) * (ripple / step) * (ripple / step);
  return weight > weightFor(TOO_MUCH * allowed) ? short(weightFor(AIM * allowed)) : weight;
}
