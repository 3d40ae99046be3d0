import { InputError, type RunSpec, type Segment } from "@fcsmpc/core-as";
import { plantOf, ratingsOf, targetsOf } from "../converter/circuit.js";
import type { Converter } from "../converter/converter.js";
import { currentGains, steadyCurrent } from "../design/operating-point.js";
import { hardwareSpecOf, lossyPlantOf } from "../hardware/effects.js";
import { type Effects, effectsOf } from "../hardware/hardware.js";
import { defined } from "../validate.js";
import { type Episode, type Profile, segmentsOf, stepsIn } from "./episode.js";

/** A state this many times its rating has diverged. */
const DIVERGENCE_FACTOR = 100;
/** The paper measures ripple from 0.4 s on, which is this many of its periods. */
const RIPPLE_FROM = 20_000;

/** Every state on its target, under a profile's first inputs. */
export function steadyState(converter: Converter, profile: Profile): number[] {
  const { vin, conductance, sink } = segmentsOf(profile, converter.period).next().value as Segment;
  const [low, high] = converter.limits.iref;
  const current = Math.min(
    Math.max(steadyCurrent(converter, vin, conductance * converter.vref + sink), low),
    high,
  );
  return targetsOf(converter).map(
    ({ constant, perVin, perIref }) => constant + perVin * vin + perIref * current,
  );
}

export function initialState(
  converter: Converter,
  { start = "steady", profile }: Episode,
): readonly number[] {
  if (start !== "cold") return start === "steady" ? steadyState(converter, profile) : start;
  // A boost's output charges to vin through its diodes before any switching.
  const { vin } = segmentsOf(profile, converter.period).next().value as Segment;
  return converter.states.map((_, i, states) =>
    converter.kind === "boost" && i === states.length - 1 ? vin : 0,
  );
}

export const effectsIn = (converter: Converter, episode: Episode): Required<Effects> => ({
  ...effectsOf(converter.hardware),
  ...defined(episode.hardware),
});

/** Everything that the core needs to start an episode. Both arguments have been checked. */
export function runSpecOf(converter: Converter, episode: Episode, needsPreviousMode: boolean): RunSpec {
  const { vref, period, limits, outerLoop, states } = converter;
  const { start = "steady" } = episode;
  const steps = stepsIn(converter, episode.duration);
  const targets = targetsOf(converter);
  const bounds = ratingsOf(converter).map((rating) => DIVERGENCE_FACTOR * rating);
  const state = initialState(converter, episode);
  const beyond = state.findIndex((value, i) => Math.abs(value) > bounds[i]);
  if (beyond >= 0) {
    const { name, unit } = states[beyond];
    throw new InputError(
      `the run would start at ${name} = ${state[beyond]} ${unit}, past its bound of ${bounds[beyond]} ${unit}`,
    );
  }

  const effects = effectsIn(converter, episode);
  const isIdeal = !needsPreviousMode && Object.values(effects).every((value) => value === 0);

  return {
    plant: isIdeal ? plantOf(converter, episode.scale) : lossyPlantOf(converter, effects, episode.scale),
    hardware: isIdeal ? undefined : hardwareSpecOf(converter, effects, episode.noiseSeed ?? 0),
    state,
    segments: segmentsOf(episode.profile, period),
    outerLoop: {
      reference: vref,
      kp: outerLoop.kp,
      kiPerPeriod: outerLoop.ki * period,
      lowest: limits.iref[0],
      highest: limits.iref[1],
      ...(outerLoop.feedforward ? currentGains(converter) : { perIo: 0, perIoOverVin: 0 }),
      integral: outerLoop.feedforward || start === "cold" ? 0 : steadyState(converter, episode.profile)[0],
    },
    tally: {
      targets,
      bounds,
      band: 0.02,
      rippleFrom: steps > RIPPLE_FROM ? RIPPLE_FROM : Math.floor(0.4 * steps),
      currentLimit: limits.current,
      voltageBand: [0.95 * vref, 1.05 * vref],
    },
  };
}
