import { type Block, type ClosedLoop, InputError, type Segment } from "@fcsmpc/core-as";
import { placesOf } from "@fcsmpc/core-as/internal";
import { type AnyConverter, modelOf } from "../describe/converter.js";
import { defined } from "../input/validate.js";
import { turnedBy, unitVector } from "../math/rotation.js";
import { type Effects, effectsOf } from "../model/hardware.js";
import { blockOf, type Model } from "../model/model.js";
import { requireDeadTimeFits } from "../plant/effects.js";
import { plantOf } from "../plant/plant.js";
import { probesOf } from "../plant/probes.js";
import { sensorsOf } from "../plant/sensors.js";
import { supplied } from "../plant/source.js";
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
  const { steadyFeatures, coldState, layout, pairs } = modelOf(converter);
  const point = firstPoint(converter, episode);
  const state =
    start === "cold" ? coldState(point, scale) : steadyFeatures(point, scale).slice(0, layout.states);
  const vectors = pairs.filter((first) => first < layout.states);
  return turnedBy(state, vectors, angle);
}

export const effectsIn = (converter: AnyConverter, episode: Episode): Required<Effects> => ({
  ...effectsOf(converter.hardware),
  ...defined(episode.hardware),
});

export interface LoopOptions {
  /** Whether a controller or a teacher reads the previous mode. */
  readsPreviousMode?: boolean;
  /** Whether the controller gets its frame from the phase-locked loop, and not from the true grid. */
  pll?: boolean;
  /** Whether the run is held to the spec, which needs the waveform between the samples. Only such a run can trip. */
  isJudged?: boolean;
  /** A PI cascade with PWM, which brings its own regulators. */
  modulator?: ClosedLoop["modulator"];
}

/**
 * The model's blocks, but for those whose outputs the simulation has already: its sensors measure vectors, and its
 * clock gives the true frame. With `pll` or a grid's impedance, a second pass makes what the controller reads.
 * Training leaves the trips out, so that a policy learns to come back from beyond them.
 */
function simulatedBlocks(
  { blocks, features, layout, grid, shaft }: Model,
  { pll, isJudged, modulator }: LoopOptions,
): Block[] {
  const ofFirmware = blocks.filter(({ kind }) => kind !== "clarke");
  if (shaft) return ofFirmware;
  if (modulator) return blocks.filter(({ kind }) => kind === "ramp" || (kind === "trip" && isJudged));
  const references = [...placesOf(layout, "reference"), layout.vref];
  const measured = features.flatMap(({ name }, i) => (references.includes(i) ? [] : name));
  const givingMoreThan = (known: string[]): Block[] =>
    blocks.filter(
      ({ kind, outputs }) =>
        (kind === "trip" && isJudged) ||
        kind === "sharing" ||
        Object.values<string>(outputs).some((name) => !known.includes(name)),
    );
  return [...givingMoreThan([...measured, "cos", "sin"]), ...(pll || grid ? ofFirmware : [])];
}

/** Everything that the core needs to start an episode. The converter and the episode have been checked. */
export function closedLoopOf(
  converter: AnyConverter,
  episode: Episode,
  options: LoopOptions = {},
): ClosedLoop {
  const model = modelOf(converter);
  const { features, layout, targets, limits, vref, setPoints, period } = model;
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
  requireDeadTimeFits(model, effects.deadTime);
  const plant =
    model.shaft?.plant(effects, episode, firstPoint(converter, episode)) ??
    plantOf(model, effects, episode.scale);
  const started = (blocks: readonly Block[]): Block[] =>
    blocks.map((block) =>
      episode.start === "cold" || !model.settled
        ? block
        : model.settled(block, firstPoint(converter, episode), episode.angle ?? 0),
    );
  const { modulator } = options;
  const whole = layout.vref === undefined ? vref : 1;
  const [cos, sin] = unitVector(episode.angle ?? 0);
  return {
    segments: supplied(model, segmentsOf(episode.profile, period)),
    clock: model.shaft ? undefined : model.rotation && { anglePerHertz: 2 * Math.PI * period, cos, sin },
    ratedOutput: setPoints?.[0] ?? model.link?.setPoint,
    plant,
    state,
    sensors: sensorsOf(model, effects, episode.noiseSeed ?? 0),
    blocks: started(simulatedBlocks(model, options)),
    modulator:
      modulator && "blocks" in modulator ? { ...modulator, blocks: started(modulator.blocks) } : modulator,
    features: features.map(({ name }) => name),
    delayed: effects.delay === 1,
    keepsSeen:
      Boolean(
        options.readsPreviousMode ||
          model.readsPreviousMode ||
          ("drops" in plant && plant.drops) ||
          blockOf(model, "sharing"),
      ) || Object.values(effects).some(Boolean),
    probes: options.isJudged ? probesOf(model) : undefined,
    yardsticks: {
      targets,
      bounds,
      band: 0.02,
      rippleFrom: steps > RIPPLE_FROM ? RIPPLE_FROM : Math.floor(0.4 * steps),
      limits: model.shaft ? [] : limits,
      outputBand: whole === undefined ? undefined : [0.95 * whole, 1.05 * whole],
    },
  };
}
