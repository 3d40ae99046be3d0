import type { AnyConverter, Episode, ExpertSettings, Profile } from "@fcsmpc/expert";
import {
  type Condition,
  componentNames,
  conditionsOf,
  modelOf,
  Random,
  randomProfile,
  SAG,
} from "@fcsmpc/expert/internal";
import { roomOf } from "./stops.js";

/** What the controls set. The converter's conditions are in SI units, and hold until the first event. */
export interface Settings extends Partial<Record<Condition["name"], number>> {
  /** The error of every true component, in % of its nominal value. */
  error: number;
  /** One of `eventsOf(converter)`. */
  event: string;
  /** For the random steps. */
  seed: number;
  cold: boolean;
  horizon: number;
  beamWidth: number;
}

/** The expert as the controls have set it. */
export const expertOf = (teacher: ExpertSettings, { horizon, beamWidth }: Settings): ExpertSettings => ({
  ...teacher,
  horizon,
  beamWidth,
});

/** 0.1 s at 20 µs. Counting periods lets the run suit any converter. */
const PERIODS = 5000;
/** Where there is a frequency. The limit in periods keeps a very slow one from stalling the page. */
const [CYCLES, MOST_PERIODS] = [10, 200_000];
const RANDOM_LEVELS = 4;

type Step = (value: number, condition: Condition) => number;

/** Divides a value by `factor`, or multiplies it where the range leaves more room for that. */
const stepBy =
  (factor: number): Step =>
  (value, condition) => {
    const [low, high] = roomOf(condition);
    // A range through zero always has room to divide, but a small value would hardly move.
    if (low <= 0) return Math.abs(value) > high / 4 ? value / factor : high / factor;
    const [down, up] = [Math.min(factor, value / low), Math.min(factor, high / value)];
    return down >= up ? value / down : value * up;
  };

/** What can change its sign turns round. */
const toFartherEnd: Step = (value, { range: [low, high] }) => (value - low >= high - value ? low : high);

/** The events that move one condition and bring it back. */
const STEPS: { event: string; name: Condition["name"]; step: Step }[] = [
  { event: "load step", name: "R", step: stepBy(2) },
  { event: "power step", name: "P", step: toFartherEnd },
  { event: "reference step", name: "iref", step: stepBy(2) },
  { event: "reference step", name: "vref", step: stepBy(2) },
  { event: "torque step", name: "torque", step: toFartherEnd },
  { event: "reversal", name: "speed", step: toFartherEnd },
  { event: "grid sag", name: "vg", step: (value) => SAG * value },
  { event: "input step", name: "vin", step: stepBy(1.2) },
];

/** Those that a run may set. A regulated link holds its own vin, and a stiff grid has no inductance to vary. */
export const adjustable = (converter: AnyConverter): Condition[] =>
  conditionsOf(converter).filter(({ name, range }) =>
    name === "vin" ? !modelOf(converter).link : name !== "gridInductance" || range[1] > 0,
  );

export function eventsOf(converter: AnyConverter): string[] {
  const names = adjustable(converter).map(({ name }) => name);
  const steps = STEPS.filter(({ name }) => names.includes(name));
  return [...steps.map(({ event }) => event), "random steps", "none"];
}

function profileOf(converter: AnyConverter, settings: Settings, duration: number): Profile {
  const drawn =
    settings.event === "random steps" &&
    randomProfile(converter, new Random("page", settings.seed), RANDOM_LEVELS, duration / RANDOM_LEVELS);
  const columns = conditionsOf(converter).map((condition) => {
    const { name, nominal } = condition;
    const value = settings[name] ?? nominal;
    if (drawn) return [name, Array.from(drawn[name] ?? []).with(0, value)];
    const moved = STEPS.find((each) => each.event === settings.event && each.name === name);
    return [name, [value, moved?.step(value, condition) ?? value, value]];
  });
  return { t: drawn ? drawn.t : [0, 0.3 * duration, 0.65 * duration], ...Object.fromEntries(columns) };
}

export function episodeOf(converter: AnyConverter, settings: Settings): Episode {
  const { period } = converter;
  const { frequency, error, cold } = settings;
  const { slewSteps, settlingSteps, steadySteps, shaft, holdSteps } = modelOf(converter);
  // Each of the holds must outlast a ramp.
  const held = PERIODS + RANDOM_LEVELS * Math.max(slewSteps(), cold ? slewSteps(true) : 0);
  // The last hold must last long enough to be judged.
  const cycles = (hertz: number): number =>
    Math.round(Math.max(CYCLES / (hertz * period), 3 * (settlingSteps() + steadySteps)));
  const periods = Math.min(
    shaft ? Math.ceil(3.4 * holdSteps) : frequency ? cycles(frequency) : held,
    MOST_PERIODS,
  );
  const duration = periods * period;
  return {
    duration,
    profile: profileOf(converter, settings, duration),
    scale: Object.fromEntries(componentNames(converter).map((name) => [name, 1 + error / 100])),
    start: cold ? "cold" : "steady",
  };
}
