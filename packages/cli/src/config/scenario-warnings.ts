import { figure } from "@fcsmpc/bench/view";
import { type AnyConverter, type Converter, type Episode, isInverter, type Profile } from "@fcsmpc/expert";
import { conditionsOf, episodeOf, modelOf, segmentsOf } from "@fcsmpc/expert/internal";

/** An input this many times beyond its range is more likely a wrong unit than a test. */
const FAR = 1.5;
/** A long recording is searched for a point that cannot be reached in this many places. */
const MOST_POINTS = 2000;

function extremes(values: ArrayLike<number> = []): [number, number] {
  let [low, high] = [Infinity, -Infinity];
  for (let i = 0; i < values.length; i++) [low, high] = [Math.min(low, values[i]), Math.max(high, values[i])];
  return [low, high];
}

/** A light load is never far from the range. */
function farLoad({ ranges, vref }: Converter, { R, io, P }: Profile): string[] {
  const [[leastR], [leastIo, mostIo], [leastP, mostP]] = [R, io, P].map(extremes);
  const [load, heaviest] = [
    Math.max(vref / leastR, mostIo, -leastIo, mostP / vref, -leastP / vref),
    vref / ranges.R[0] + Math.max(...(ranges.P ?? [0]).map(Math.abs)) / vref,
  ];
  return load > FAR * heaviest
    ? [`the load reaches ${figure(load)} A, far outside its range of up to ${figure(heaviest)} A`]
    : [];
}

function farInputs(converter: AnyConverter, profile: Profile): string[] {
  const [{ range }] = conditionsOf(converter);
  const [lowest, highest] = extremes(profile.vin);
  const vin = lowest < range[0] / FAR ? lowest : highest > range[1] * FAR ? highest : undefined;
  return [
    ...(vin === undefined
      ? []
      : [`vin reaches ${figure(vin)} V, far outside its range of ${range.join(" to ")} V`]),
    ...(isInverter(converter) ? [] : farLoad(converter, profile)),
  ].map((fault) => `${fault}: check the scenario's units and probe factors`);
}

function unreachablePoint(converter: AnyConverter, { profile, duration }: Episode): string[] {
  const { unreachable, period } = modelOf(converter);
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

/** What to say of a scenario whose inputs lie far outside the converter's ranges, or ask for what it cannot do. */
export function scenarioWarnings(converter: AnyConverter, scenario: Episode): string[] {
  const episode = episodeOf(converter, scenario);
  return [...farInputs(converter, episode.profile), ...unreachablePoint(converter, episode)];
}
