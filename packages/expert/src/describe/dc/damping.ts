// Weights and gains for a circuit with an inner resonance, from the poles of its closed loop.
import { Random } from "../../math/random.js";
import { short } from "../../model/model.js";
import { type Converter, rolesOf } from "./converter.js";
import { settlingSteps } from "./floors.js";
import { storageOf } from "./matrices.js";
import { isSwitched, levelsOf, phasesOf } from "./operating-point.js";
import {
  currentDemand,
  decayRate,
  type Linearized,
  linearizedCorners,
  squaredError,
} from "./small-signal.js";

export type Gains = Pick<Converter, "weights" | "outerLoop">;

/** The switches hold the current of each phase. Any other inductor is free to ring with the capacitors. */
const hasInnerResonance = ({ states }: Converter, phases: readonly number[]): boolean =>
  states.filter(({ unit }) => unit === "A").length > phases.length;

/** An error has died away after so many of its time constants. */
const TIME_CONSTANTS = 6;

/** The rate in 1/s at which an error dies away by the time that a run counts as steady. */
const neededRate = (converter: Converter): number =>
  TIME_CONSTANTS / (settlingSteps(converter) * converter.period);

function hasResonanceBelow(converter: Converter, rate: number): boolean {
  return (
    hasInnerResonance(converter, phasesOf(converter)) &&
    decayRate(converter, linearizedCorners(converter), rate) < rate
  );
}

/** Whether an inner resonance outlasts the voltage loop, somewhere within the ranges and the tolerance. */
export const rings = (converter: Converter): boolean => hasResonanceBelow(converter, neededRate(converter));

/** Whether one grows, even with nominal components. */
export const oscillates = (converter: Converter): boolean =>
  hasResonanceBelow({ ...converter, ranges: { ...converter.ranges, components: 0 } }, 0);

/** Each a whole number of half octaves from its usual value: kp, ki ÷ kp, and then some weights from their states' energies. */
type Place = readonly number[];

const factorOf = (steps: number): number => 2 ** (steps >> 1) * (steps & 1 ? Math.SQRT2 : 1);

/** A setting stays within a factor of 64. kp only falls, as the slew of the current bounds it. */
const bounded = (steps: number, setting: number): number =>
  Math.max(-12, Math.min(steps, setting === 0 ? 0 : 12));

function gainsAt(usual: Converter, weighted: readonly number[], [gain, zero, ...emphases]: Place): Gains {
  const { states, weights, outerLoop } = usual;
  const storage = storageOf(usual);
  const emphasized = weighted.map((state, k) => [
    states[state].name,
    short((factorOf(emphases[k]) * storage[state]) / storage[rolesOf(usual).current]),
  ]);
  return {
    weights: { ...weights, ...Object.fromEntries(emphasized) },
    outerLoop: {
      ...outerLoop,
      kp: short(outerLoop.kp * factorOf(gain)),
      ki: short(outerLoop.ki * factorOf(gain + zero)),
    },
  };
}

/** A voltage loop with less than this damping ratio may swing at this share of the rate at which the current can cross its clamp. */
const [DAMPING_RATIO, SWING_SHARE] = [0.7, 1 / 3];

/** Above 1, a large step may leave the voltage loop swinging, as the current lags. `error` is its squared error. */
function lagOf(converter: Converter, { gain }: Linearized, error: number): number {
  const { outerLoop, ranges, limits } = converter;
  const inertia = gain * storageOf(converter)[rolesOf(converter).output];
  const frequency = Math.sqrt(outerLoop.ki / inertia);
  // The weights add to kp. The squared error of a PI loop is 1/(2·kp·ki), which tells the sum.
  const ratio = 1 / (4 * error * outerLoop.ki * frequency * inertia);
  const levels = levelsOf(converter, ranges.vin[0]);
  const slew = Math.min(-levels[0].slope, levels[levels.length - 1].slope);
  return Math.min(DAMPING_RATIO / ratio, (frequency * limits.iref[1]) / (SWING_SHARE * slew));
}

/** The price of a ratio that should not pass 1. */
const beyond = (ratio: number): number => (ratio > 1 ? ratio * ratio * ratio * ratio : 1);

/** A decay beyond this share a period gains nothing: it is eight time constants in the shortest wait for a steady state. */
const ENOUGH = 8 / 3000;
/** Energy weights hold far from the steady state too, where this model does not. So each half octave from them must gain this share. */
const PRICE = 0.05;
/** The search's moves, and the most half octaves that each makes in turn. */
const [MOVES, REACHES] = [1000, [1, 2, 4, 8]];

/**
 * The settings near the energy weights under which the slowest error dies away soonest, and vo strays least.
 * Undefined if none of them is stable. `usual` has the outer loop that its output capacitor alone would get.
 */
export function dampedGains(usual: Converter): Gains | undefined {
  const [phases, corners] = [phasesOf(usual), linearizedCorners(usual)];
  // No mode acts on a filter's inductor, and its target is only a fit. A great weight there would bias the current.
  const weighted = usual.states.flatMap(({ unit, target }, i) =>
    phases.includes(i) || Object.keys(target).length === 0 || (unit === "A" && !isSwitched(usual, i))
      ? []
      : i,
  );
  if (corners.length === 0) return undefined;

  /** It is negative where the loop is unstable, and only a bound where it is below `rival`. */
  function meritOf(place: Place, rival: number): number {
    const converter = { ...usual, ...gainsAt(usual, weighted, place) };
    const distance = Math.sqrt(place.reduce((sum, steps) => sum + steps * steps, 0));
    const error = squaredError(converter, corners[0]);
    // A loop that is twice as fast has an eighth of the squared error, so its fourth root counts a little less than the rate.
    const price =
      (1 + PRICE * distance) *
      Math.sqrt(Math.sqrt(error)) *
      beyond(currentDemand(converter, corners)) *
      beyond(lagOf(converter, corners[0], error));
    const rate = decayRate(converter, corners, rival > 0 ? rival * price : rival);
    return rate > 0
      ? Math.min(rate, ENOUGH / usual.period) / (price * beyond(neededRate(converter) / rate))
      : rate;
  }

  // The slowest of several poles has ridges, on which moves of one setting at a time would stall.
  const random = new Random("damping");
  let best: Place = [0, 0, ...weighted.map(() => 0)];
  let merit = meritOf(best, -Infinity);
  const tried = new Set([best.join()]);
  for (let move = 0; move < MOVES; move++) {
    const reach = REACHES[move % REACHES.length];
    const place = best.map((steps, k) =>
      bounded(steps + random.below(2) * (random.below(2 * reach + 1) - reach), k),
    );
    if (tried.has(place.join())) continue;
    tried.add(place.join());
    const reached = meritOf(place, merit);
    if (reached > merit) [best, merit] = [place, reached];
  }
  return merit > 0 ? gainsAt(usual, weighted, best) : undefined;
}
