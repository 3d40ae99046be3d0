import { figure } from "@fcsmpc/bench/view";
import type { AnyConverter, Episode, Profile } from "@fcsmpc/expert";
import { episodeOf, type Model, modelOf, segmentsOf } from "@fcsmpc/expert/internal";

/** An input this many times beyond its range is more likely a wrong unit than a test. */
const FAR = 1.5;
/** A long recording is searched for a point that cannot be reached in this many places. */
const MOST_POINTS = 2000;

function extremes(values: ArrayLike<number> = []): [number, number] {
  let [low, high] = [Infinity, -Infinity];
  for (let i = 0; i < values.length; i++) [low, high] = [Math.min(low, values[i]), Math.max(high, values[i])];
  return [low, high];
}

/** The load on an output that is held at `vref`. A light one is never far from the range. */
function farLoad({ conditions, setPoints }: Model, { R, io, P }: Profile): string[] {
  const vref = setPoints?.[1];
  if (vref === undefined) return [];
  const rangeOf = (name: string) => conditions.find((each) => each.name === name)?.range;
  const [[leastR], [leastIo, mostIo], [leastP, mostP]] = [R, io, P].map(extremes);
  const [load, heaviest] = [
    Math.max(vref / leastR, mostIo, -leastIo, mostP / vref, -leastP / vref),
    vref / (rangeOf("R")?.[0] ?? Infinity) + Math.max(...(rangeOf("P") ?? [0]).map(Math.abs)) / vref,
  ];
  return load > FAR * heaviest
    ? [`the load reaches ${figure(load)} A, far outside its range of up to ${figure(heaviest)} A`]
    : [];
}

function farInputs(model: Model, profile: Profile): string[] {
  const [{ range }] = model.conditions;
  const [lowest, highest] = extremes(profile.vin);
  const vin = lowest < range[0] / FAR ? lowest : highest > range[1] * FAR ? highest : undefined;
  return [
    ...(vin === undefined
      ? []
      : [`vin reaches ${figure(vin)} V, far outside its range of ${range.join(" to ")} V`]),
    ...farLoad(model, profile),
  ].map((fault) => `${fault}: check the scenario's units and probe factors`);
}

function unreachablePoint({ unreachable, period }: Model, { profile, duration }: Episode): string[] {
  let next = 0;
  for (const segment of segmentsOf(profile, period)) {
    if (segment.start * period >= duration) break;
    if (segment.start < next) continue;
    const reason = unreachable(segment);
    if (reason) return [`from t = ${figure(segment.start * period)} s on, ${reason}`];
    next = segment.start + duration / period / MOST_POINTS;
  }
  return [];
}

function clampedSetPoint({ setPoints }: Model, { vref }: Profile): string[] {
  const [lowest, highest] = extremes(vref);
  if (!setPoints || (lowest >= setPoints[0] && highest <= setPoints[1])) return [];
  const beyond = highest > setPoints[1] ? highest : lowest;
  return [
    `vref reaches ${figure(beyond)} V. The run holds it within ranges.vref, ${setPoints.join(" to ")} V, as the firmware does`,
  ];
}

/** The set-point of a held output as a run ends, in V. */
export function finalSetPoint(converter: AnyConverter, scenario: Episode): number | undefined {
  const { vref } = modelOf(converter);
  const { profile, duration } = episodeOf(converter, scenario);
  const last = Array.from(profile.t).findLastIndex((time, row) => row === 0 || time < duration);
  return vref && (profile.vref?.[last] ?? vref);
}

/** What to say of a scenario whose inputs lie far outside the converter's ranges, or ask for what it cannot do. */
export function scenarioWarnings(converter: AnyConverter, scenario: Episode): string[] {
  const [model, episode] = [modelOf(converter), episodeOf(converter, scenario)];
  return [
    ...farInputs(model, episode.profile),
    ...clampedSetPoint(model, scenario.profile),
    ...unreachablePoint(model, episode),
  ];
}
