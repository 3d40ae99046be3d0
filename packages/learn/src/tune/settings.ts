// What a tuning may change, and how it moves.
import { type AnyConverter, designFaults, type ExpertSettings } from "@fcsmpc/expert";
import { hintsOf, modelOf, prefixed, type Random, type Settings, short } from "@fcsmpc/expert/internal";

/** A converter with its expert. */
export interface Control<C extends AnyConverter = AnyConverter> {
  converter: C;
  expert: ExpertSettings;
}

export type { Settings };

const SHARING = "outerLoop.sharing";
export const FEEDFORWARD = "outerLoop.feedforward";
export const PREDICTION = "expert.prediction";
export const SWITCHING = "expert.switchingWeight";
const WEIGHTS = "weights.";

/** The schemas' bound on a weight or a gain. */
const LARGEST = 1e9;

export const settingsOf = ({ converter, expert }: Control): Settings => ({
  ...prefixed(WEIGHTS, expert.weights),
  ...hintsOf(converter).tunables.settings(expert),
  [SWITCHING]: expert.switchingWeight,
});

export function controlWith<C extends AnyConverter>(start: Control<C>, settings: Settings): Control<C> {
  const { converter, expert } = start;
  // A weight that is turned off stays as a zero, or a config would derive it again.
  const weights = Object.fromEntries(
    Object.entries(settings).flatMap(([key, value]) => {
      const name = key.slice(WEIGHTS.length);
      return key.startsWith(WEIGHTS) && (value > 0 || Object.hasOwn(expert.weights, name))
        ? [[name, value]]
        : [];
    }),
  );
  const changed: Record<string, unknown> = { ...converter, weights };
  for (const [key, value] of Object.entries(settings).filter(([key]) => !/^(weights|expert)\./.test(key))) {
    const [group, name] = key.split(".");
    const values = changed[group] as Record<string, number | boolean>;
    changed[group] = { ...values, [name]: typeof values[name] === "boolean" ? value > 0 : value };
  }
  const { prediction: given, ...others } = expert;
  const prediction = PREDICTION in settings ? settings[PREDICTION] > 0 && "exact" : given;
  return {
    converter: changed as unknown as C,
    expert: { ...others, ...(prediction && { prediction }), weights, switchingWeight: settings[SWITCHING] },
  };
}

/** What the converter would have if its config set nothing: a second start, for one that is set badly. */
export function derivedSettings(start: Control): Settings[] {
  const derived = hintsOf(start.converter).tunables.derived?.();
  const none = Object.fromEntries(Object.keys(settingsOf(start)).map((key) => [key, 0]));
  return derived ? [{ ...none, ...derived }] : [];
}

/**
 * Forward Euler sees no charge move while the current starts from zero, so at a light load it can lose the
 * balance of flying capacitors. No weight mends that.
 */
export const withExactPrediction = (settings: Settings): Settings[] =>
  settings[PREDICTION] === 0 ? [{ ...settings, [PREDICTION]: 1 }] : [];

export const variantsOf = ({ converter }: Control, derived: Settings): Settings[] =>
  hintsOf(converter).tunables.variants?.(derived) ?? [];

/** The schema holds the sharing loop to half the control rate. */
export const isValid = ({ converter }: Control, settings: Settings): boolean =>
  (settings[SHARING] ?? 0) * converter.period <= 0.5;

export const changedKeys = (before: Settings, after: Settings): string[] =>
  Object.keys({ ...before, ...after }).filter((key) => (before[key] ?? 0) !== (after[key] ?? 0));

/** Settings that move by one factor, each with the value from which it starts if it is off. */
export interface Knob {
  usual: Settings;
  canBeOff: boolean;
}

/** Only the ratios of the weights matter, so that of the controlled state stays. Like states are tied. */
function weightKnobs({ converter, expert }: Control): { knobs: Knob[]; stepCost: number } {
  const { features, targets, sums, equations } = modelOf(converter);
  const { storage } = equations();
  const { anchor, groupOf, stepCost } = hintsOf(converter).tunables;
  const given = prefixed(WEIGHTS, expert.weights);
  const keyOf = (state: number): string => WEIGHTS + features[state].quantity;
  const unit = given[keyOf(anchor)] || 1;
  const groups = new Map<string, Record<string, number>>();
  for (const [state, target] of targets.entries()) {
    const isWanted = target.some((k) => k !== 0) && features[state].unit !== "Wb";
    const isFixed = groupOf(state) === groupOf(anchor) && given[keyOf(anchor)] > 0;
    if (isFixed || !(isWanted || given[keyOf(state)] > 0)) continue;
    // An error counts by the energy that it stores, and parallel phases count alike.
    const share = groupOf(state) === groupOf(anchor) ? 1 : storage[state] / storage[anchor];
    groups.set(groupOf(state), { ...groups.get(groupOf(state)), [keyOf(state)]: unit * share });
  }
  const usuals = [...groups.values(), ...sums.map(({ name }) => ({ [WEIGHTS + name]: unit }))];
  return {
    knobs: usuals.map((usual) => ({ usual, canBeOff: !(keyOf(anchor) in usual) })),
    stepCost: stepCost(expert, unit),
  };
}

export function knobsOf(start: Control): Knob[] {
  const { knobs, stepCost } = weightKnobs(start);
  const loops = derivedSettings(start).flatMap((derived) =>
    hintsOf(start.converter).tunables.knobs.map((keys) =>
      Object.fromEntries(keys.map((key) => [key, derived[key]])),
    ),
  );
  // A weight on a capacitor that no mode can balance is refused by `distill`.
  const isSound = (knob: Knob): boolean =>
    designFaults(controlWith(start, turned(settingsOf(start), knob, 1)).converter).length === 0;
  return [
    ...knobs.filter(isSound),
    ...loops.map((usual) => ({ usual, canBeOff: false })),
    { usual: { [SWITCHING]: 0.1 * stepCost }, canBeOff: true },
  ];
}

const scaledBy = (value: number, factor: number): number => Math.min(LARGEST, short(value * factor));

export function turned(settings: Settings, { usual }: Knob, factor: number): Settings {
  const moved = Object.entries(usual).map(([key, value]) => [key, scaledBy(settings[key] || value, factor)]);
  return { ...settings, ...Object.fromEntries(moved) };
}

export const restored = (settings: Settings, { usual }: Knob, original: Settings): Settings => ({
  ...settings,
  ...Object.fromEntries(Object.keys(usual).map((key) => [key, original[key] ?? 0])),
});

/** The settings, moved on by the ratios between two others. That follows a valley which no single knob does. */
export function extrapolated(settings: Settings, from: Settings, to: Settings): Settings {
  const entries = Object.entries(settings).map(([key, value]) => [
    key,
    from[key] > 0 && to[key] > 0 && from[key] !== to[key] ? scaledBy(value, to[key] / from[key]) : value,
  ]);
  return Object.fromEntries(entries);
}

/** Settings with no feedforward come back as they are. */
export const withOtherFeedforward = (settings: Settings): Settings =>
  FEEDFORWARD in settings ? { ...settings, [FEEDFORWARD]: 1 - settings[FEEDFORWARD] } : settings;

/** The largest factors of a fine, a middling and a bold move. */
const REACHES = [1.3, 3, 30];

/** A random move of one knob or of several, by factors that are as likely up as down. */
export function mutated(settings: Settings, knobs: readonly Knob[], random: Random): Settings {
  const [reach, first] = [REACHES[random.below(REACHES.length)], random.below(knobs.length)];
  const others = random.below(2) * 0.4;
  let moved = settings;
  for (const [i, knob] of knobs.entries()) {
    if (i !== first && random.uniform() >= others) continue;
    const isOn = Object.keys(knob.usual).some((key) => moved[key] > 0);
    // The right size of a setting that is off is anyone's guess.
    const size = Math.sqrt(random.uniform(1, isOn ? reach : 30) * random.uniform(1, isOn ? reach : 30));
    const isTurnedOff = isOn && knob.canBeOff && random.below(8) === 0;
    moved = turned(moved, knob, isTurnedOff ? 0 : random.below(2) ? size : 1 / size);
  }
  return random.below(8) === 0 ? withOtherFeedforward(moved) : moved;
}
