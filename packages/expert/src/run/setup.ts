import { InputError, type LoopSpec, type Segment } from "@fcsmpc/core-as";
import { type AnyConverter, modelOf } from "../describe/converter.js";
import { defined } from "../input/validate.js";
import { turnedBy } from "../math/rotation.js";
import { type Effects, effectsOf } from "../model/hardware.js";
import { circuitOf } from "../plant/circuit.js";
import { imperfectionsOf } from "../plant/effects.js";
import { type Episode, segmentsOf, stepsIn } from "./episode.js";

/** A state this many times its rating has diverged. */
const DIVERGENCE_FACTOR = 100;
/** The paper measures ripple from 0.4 s on, which is this many of its periods. */
const RIPPLE_FROM = 20_000;

export const firstPoint = ({ period }: AnyConverter, { profile }: Pick<Episode, "profile">): Segment =>
  segmentsOf(profile, period).next().value as Segment;

/** Of a checked episode. */
export function initialState(converter: AnyConverter, episode: Episode): readonly number[] {
  const { start = "steady", scale, angle = 0 } = episode;
  if (typeof start !== "string") return start;
  const { steadyFeatures, coldState, layout } = modelOf(converter);
  const point = firstPoint(converter, episode);
  const state =
    start === "cold" ? coldState(point, scale) : steadyFeatures(point, scale).slice(0, layout.states);
  return layout.vectors
    ? turnedBy(
        state,
        [...state.keys()].filter((i) => i % 2 === 0),
        angle,
      )
    : state;
}

export const effectsIn = (converter: AnyConverter, episode: Episode): Required<Effects> => ({
  ...effectsOf(converter.hardware),
  ...defined(episode.hardware),
});

/** Everything that the core needs to start an episode. Both arguments have been checked. */
export function loopSpecOf(converter: AnyConverter, episode: Episode, needsPreviousMode: boolean): LoopSpec {
  const model = modelOf(converter);
  const { features, layout, targets, limits, outputBand } = model;
  const steps = stepsIn(converter, episode.duration);
  const bounds = features.slice(0, layout.states).map(({ rating }) => DIVERGENCE_FACTOR * rating);
  const state = initialState(converter, episode);
  const beyond = state.findIndex((value, i) => Math.abs(value) > bounds[i]);
  if (beyond >= 0) {
    const { name, unit } = features[beyond];
    throw new InputError(
      `the run would start at ${name} = ${state[beyond]} ${unit}, past its bound of ${bounds[beyond]} ${unit}`,
    );
  }

  const effects = effectsIn(converter, episode);
  const isIdeal =
    !needsPreviousMode &&
    !layout.vectors &&
    !model.sharing &&
    !model.esr?.some(Boolean) &&
    Object.values(effects).every((value) => value === 0);
  const { esrDrops, ...circuit } = circuitOf(model, effects, episode.scale);
  return {
    circuit,
    hardware: isIdeal ? undefined : { ...imperfectionsOf(model, effects, episode.noiseSeed ?? 0), esrDrops },
    state,
    segments: segmentsOf(episode.profile, converter.period),
    references: model.references(firstPoint(converter, episode), {
      isCold: episode.start === "cold",
      angle: episode.angle ?? 0,
    }),
    yardsticks: {
      targets,
      bounds,
      band: 0.02,
      rippleFrom: steps > RIPPLE_FROM ? RIPPLE_FROM : Math.floor(0.4 * steps),
      limits,
      outputBand,
    },
  };
}
