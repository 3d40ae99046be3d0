import type { Converter, Episode, Interval, Profile } from "@fcsmpc/expert";
import { Random, randomProfile } from "@fcsmpc/expert/internal";
import { roomAround } from "./stops.js";

export const EVENTS = ["load step", "input step", "random steps", "none"] as const;

/** What the controls set. */
export interface Settings {
  /** In V and Ω, until the first event. */
  vin: number;
  R: number;
  /** The error of every true component, in % of its nominal value. */
  error: number;
  event: (typeof EVENTS)[number];
  /** For the random steps. */
  seed: number;
  cold: boolean;
  horizon: number;
  beamWidth: number;
}

/** 0.1 s at 20 µs. Counting periods lets the run suit any converter. */
export const PERIODS = 5000;
const RANDOM_LEVELS = 4;

/** A value divided by `factor`, or multiplied where the range leaves more room for that. */
function stepped(value: number, [low, high]: Interval, factor: number): number {
  const [down, up] = [Math.min(factor, value / low), Math.min(factor, high / value)];
  return down >= up ? value / down : value * up;
}

function profileOf(converter: Converter, { vin, R, event, seed }: Settings, duration: number): Profile {
  const { ranges, nominal } = converter;
  if (event === "random steps") {
    const drawn = randomProfile(converter, new Random("page", seed), RANDOM_LEVELS, duration / RANDOM_LEVELS);
    const from = (first: number, levels: ArrayLike<number> = []) => [first, ...Array.from(levels).slice(1)];
    return { t: drawn.t, vin: from(vin, drawn.vin), R: from(R, drawn.R) };
  }
  return {
    t: [0, 0.3 * duration, 0.65 * duration],
    vin: [vin, event === "input step" ? stepped(vin, roomAround(ranges.vin, nominal.vin), 1.2) : vin, vin],
    R: [R, event === "load step" ? stepped(R, roomAround(ranges.R, nominal.R), 2) : R, R],
  };
}

export function episodeOf(converter: Converter, settings: Settings): Episode {
  const duration = PERIODS * converter.period;
  return {
    duration,
    profile: profileOf(converter, settings, duration),
    scale: Object.fromEntries(
      Object.keys(converter.components).map((name) => [name, 1 + settings.error / 100]),
    ),
    start: settings.cold ? "cold" : "steady",
  };
}
