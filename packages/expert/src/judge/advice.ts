// Whose fault a failure is, and what to try. A step is named only if it is still open, and bears on that failure.
import { type ExpertOptions, expertSettings } from "../control/options.js";
import { type AnyConverter, modelOf } from "../describe/converter.js";
import { hintsOf } from "../describe/hints.js";
import { MACHINE_EFFECTS, spanOf } from "../model/hardware.js";
import { prefixed, type Settings } from "../model/hints.js";
import { blockOf, type Model, ratesOf } from "../model/model.js";
import { type Check, severityOf } from "../spec/check.js";

export interface Blame {
  /** If it failed: whose fault that is, and what to try. With a policy alone, its expert may be the cause. */
  fault?: "circuit" | "expert" | "policy";
  advice?: string;
}

/** What is already so. Advice that rests on something that is not given is left out. */
export interface Situation {
  converter?: AnyConverter;
  /** By default the converter's own expert. */
  expert?: ExpertOptions;
  /** Whether `tune` has just searched the settings. */
  tuned?: boolean;
  /** Whether the policy has a guard, and whether it was trained as `--stress` does. */
  policy?: { guarded: boolean; stressed: boolean };
}

/** A step, or a falsy value if it cannot help. */
type Steps = (string | false | undefined)[];

interface Remedies {
  /** Changes to the circuit that go to the root of the failure. */
  root?: Steps;
  /** Changes that `tune` searches. With none, it is not named. */
  settings?: Steps;
  others?: Steps;
}

interface Facts {
  converter?: AnyConverter;
  model?: Model;
  /** Those that `tune` changes. A key is missing if the converter has no such setting. */
  settings: Settings;
  currentLimit?: readonly number[];
  /** All that the expert failed. */
  failures: readonly Check[];
}

const [KP, FEEDFORWARD, SWITCHING] = ["outerLoop.kp", "outerLoop.feedforward", "expert.switchingWeight"];

function factsOf({ converter, expert: options }: Situation, failures: readonly Check[]): Facts {
  if (!converter) return { settings: {}, failures };
  const expert = expertSettings(converter, options);
  const settings = {
    ...prefixed("weights.", expert.weights),
    ...hintsOf(converter).tunables.settings(expert),
    [SWITCHING]: expert.switchingWeight,
  };
  return { converter, model: modelOf(converter), settings, currentLimit: expert.currentLimit, failures };
}

/** The key of a config that sets a check's limit, if one does. */
export function limitKeyOf({ name, signal, trip }: Check, converter?: AnyConverter): string | undefined {
  if (trip) return `protection.${trip.fault}`;
  if (name === "divergence" || name === "noLoad") return undefined;
  if (name === "swing") return `spec.swing.${signal}`;
  if (name !== "current") return `spec.${name === "overshoot" || name === "dip" ? "excursion" : name}`;
  const limit = converter && modelOf(converter).limits.find((each) => each.signal === signal);
  return limit && `limits.${limit.key}`;
}

const fails = ({ failures }: Facts, ...names: Check["name"][]): boolean =>
  failures.some(({ name }) => names.includes(name));

/** Only the ratios of the weights matter, so raising the only one does nothing. */
function heavier(state: string, { converter, model, settings }: Facts): string | false {
  if (model?.link && state === "vin") return false;
  const key = `weights.${state}`;
  const isRival = (other: string): boolean =>
    other !== key && (other.startsWith("weights.") || other === SWITCHING) && settings[other] > 0;
  return (!converter || Object.keys(settings).some(isRival)) && `raise ${key}`;
}

const fasterSwitching = (facts: Facts): string | false =>
  facts.settings[SWITCHING] > 0 && !fails(facts, "switchingFrequency") && `lower ${SWITCHING}`;

const otherLoop = ({ settings }: Facts): Steps => [
  settings[FEEDFORWARD] === 1 && `try ${FEEDFORWARD}: false`,
  KP in settings && `try other values of ${KP} and outerLoop.ki`,
];

const moreCapacitance = ({ model }: Facts): string =>
  model?.link ? "raise link.capacitance" : "add output capacitance";

const ofStep = (_: Check, facts: Facts): Remedies => ({
  settings: [`raise ${KP}`, facts.settings[FEEDFORWARD] === 0 && `set ${FEEDFORWARD}: true`],
  others: [moreCapacitance(facts)],
});

/** The loop holds what its sensor reads, so no setting removes an offset. */
function ofMeanError({ limit }: Check, facts: Facts): Remedies {
  const offset = Math.max(...spanOf(facts.converter?.hardware?.voltageOffset).map(Math.abs));
  const sensor = offset > 0 && "use a sensor with less hardware.voltageOffset";
  return offset >= (limit ?? Infinity)
    ? { root: [sensor] }
    : { settings: otherLoop(facts), others: [sensor] };
}

/** One resonance makes several states swing. It is nearest to the one that is furthest beyond its limit. */
function ofSwing(_: Check, facts: Facts): Remedies {
  const { model, settings, failures } = facts;
  const [{ signal }] = failures
    .filter(({ name }) => name === "swing")
    .sort((a, b) => severityOf(b) - severityOf(a));
  const state = model?.features.findIndex(({ quantity }) => quantity === signal) ?? -1;
  const isSwitched = model && new Set(ratesOf(model).map((rows) => String(rows[state]))).size > 1;
  return {
    root: [!isSwitched && `damp the resonance of ${signal} with a resistor`],
    settings: [KP in settings && `lower ${KP}`, heavier(signal, facts)],
  };
}

/** The expert's own limit stands for `limits.current` alone, and must leave room for all that the outer loop may ask. */
function ofCurrent(check: Check, { converter, model, currentLimit: [low, high] = [] }: Facts): Remedies {
  const clamp = model?.vref === undefined ? undefined : blockOf(model, "pi")?.settings;
  const hasRoom =
    !clamp ||
    (check.measured[1] - check.target > check.target - check.measured[0]
      ? high > clamp.highest
      : low < clamp.lowest);
  const inwards =
    limitKeyOf(check, converter) === "limits.current" && hasRoom && "narrow expert.currentLimit";
  return clamp
    ? { settings: [inwards], others: ["narrow limits.iref"] }
    : { others: [inwards, "narrow the reference's range"] };
}

/** A trip that latches is an overshoot, of the output or of a current. */
function ofTrip(check: Check, facts: Facts): Remedies {
  const ramp = facts.model && blockOf(facts.model, "ramp") && "lengthen softStart";
  const { settings, others = [] } =
    check.trip?.unit === "V"
      ? ofStep(check, facts)
      : { settings: undefined, others: ["narrow limits.current"] };
  return { settings, others: [...others, ramp] };
}

/** No weight removes an error of the machine's values. */
function narrowErrors({ converter }: Facts): string | false {
  const keys = MACHINE_EFFECTS.filter((name) => spanOf(converter?.hardware?.[name]).some(Boolean));
  return keys.length > 0 && `narrow ${keys.map((name) => `hardware.${name}`).join(" and ")}`;
}

/** For each check that can fail. */
const REMEDIES: Partial<Record<Check["name"], (check: Check, facts: Facts) => Remedies>> = {
  divergence: (_, facts) => ({ settings: ["check the weights", ...otherLoop(facts)] }),
  trip: ofTrip,
  thd: (_, facts) => ({
    settings: [fasterSwitching(facts)],
    others: ["lengthen the horizon", "shorten the period"],
  }),
  torque: (_, facts) => ({
    root: [narrowErrors(facts)],
    settings: [fasterSwitching(facts)],
    others: ["shorten the period"],
  }),
  torqueRipple: (_, facts) => ({
    settings: [fasterSwitching(facts), heavier("iq", facts)],
    others: ["shorten the period"],
  }),
  flux: (_, facts) => ({
    root: [narrowErrors(facts)],
    settings: [fasterSwitching(facts), heavier("id", facts)],
  }),
  speed: (_, facts) => ({ settings: otherLoop(facts), others: ["narrow ranges.torque"] }),
  harmonics: (_, facts) => ({
    settings: [fasterSwitching(facts)],
    others: ["enlarge the filter", "shorten the period"],
  }),
  fundamental: ({ signal }, facts) => ({
    settings: [fasterSwitching(facts), heavier(signal, facts)],
    others: [Boolean(facts.converter?.ranges.components) && "narrow ranges.components", "shorten the period"],
  }),
  band: ({ signal }, facts) => ({
    settings: [...otherLoop(facts), heavier(signal, facts)],
    others: [moreCapacitance(facts)],
  }),
  meanError: ofMeanError,
  balance: ({ signal }, facts) => ({
    settings: [
      heavier(signal, facts),
      facts.settings["expert.prediction"] === 0 && "set expert.prediction: exact",
    ],
    others: [`add capacitance at ${signal}`],
  }),
  sharing: () => ({ settings: ["raise outerLoop.sharing"] }),
  interleaving: () => ({ settings: ["raise weights.total"] }),
  swing: ofSwing,
  noLoad: (check, facts) => ({
    ...ofStep(check, facts),
    others: ["add output capacitance", "add a bleeder resistor, and end ranges.R at its value"],
  }),
  current: ofCurrent,
  switchingFrequency: (_, facts) => ({
    settings: [!fails(facts, "thd", "fundamental") && `raise ${SWITCHING}`],
    others: [facts.model?.shaft ? "lengthen the period" : "raise the inductance"],
  }),
  startup: () => ({ root: ["set a longer softStart"], settings: [`raise ${KP}`] }),
  overshoot: ofStep,
  dip: ofStep,
  settling: () => ({ settings: [`raise ${KP} and outerLoop.ki (lower them if the output rings)`] }),
};

/** Such as "Raise this, or lower that". */
function either(steps: Steps): string {
  const open = steps.filter((step) => typeof step === "string");
  const text = open.map((step, i) => (i > 0 && i === open.length - 1 ? `or ${step}` : step)).join(", ");
  return text.charAt(0).toUpperCase() + text.slice(1);
}

/** Why no controller could have passed, and the remedy. */
function circuitAdvice(
  failed: Check,
  peers: readonly Check[],
  hasExpertPassed?: boolean,
): string | undefined {
  const { name, floor = 0, limit, circuitFault, trip } = failed;
  if (trip && !trip.latches) return either(["keep vin higher", `lower ${limitKeyOf(failed)}`]);
  // A current is judged over a whole run, so only the other checks know of the operating points in it.
  const { unreachable } =
    (name === "current" && !hasExpertPassed && peers.find((check) => check.unreachable)) || failed;
  if (unreachable) return `There ${unreachable}. Change the ranges or the limits`;
  // Where the expert passed, the same episodes were within the circuit's reach.
  if (circuitFault && !hasExpertPassed) return `${circuitFault}, and then run fcsmpc tune`;
  if (!(floor > (limit ?? Infinity))) return undefined;
  const remedy = name === "band" ? "shorten the period" : "lower the inductance";
  return either(["add output capacitance", remedy, `relax ${limitKeyOf(failed)}`]);
}

function expertAdvice(failed: Check, peers: readonly Check[], situation: Situation): string {
  const { converter, tuned } = situation;
  const failures = peers.filter(({ passed }) => !passed);
  const {
    root = [],
    settings,
    others = [],
  } = REMEDIES[failed.name]?.(failed, factsOf(situation, failures)) ?? {};
  // `tune` refuses a design with a fault, and cannot pass one whose circuit fails.
  const canTune =
    !tuned &&
    settings &&
    !failures.some((check) => circuitAdvice(check, peers)) &&
    !(converter && [...hintsOf(converter).faults()].length > 0);
  const key = limitKeyOf(failed, converter);
  const steps = either([...root, ...((!tuned && settings) || []), ...others, key && `relax ${key}`]);
  return [
    steps || "Narrow the ranges, or shorten the period",
    canTune && "Or let fcsmpc tune search for the settings",
  ]
    .filter(Boolean)
    .join(". ");
}

/** For a policy that fails where its expert does not. */
export function policyAdvice(failure: Check["name"] | "cost", policy?: Situation["policy"]): string {
  if (failure === "current" && !policy?.guarded) return "Put it behind --guard";
  return either([
    // A policy switches a little more than its expert, however well it is trained.
    failure === "switchingFrequency" && `distil it with a greater ${SWITCHING}`,
    !policy?.stressed && "train it with --stress",
    "give it more units (--hidden) or samples",
  ]);
}

/** `peers` are the worst checks of all quantities under the expert. */
export function blame(
  { expert, policy }: { expert?: Check; policy?: Check },
  peers: readonly Check[],
  situation: Situation,
): Blame {
  const failed = [expert, policy].find((check) => check?.passed === false);
  if (!failed) return {};
  const advice = circuitAdvice(failed, peers, expert?.passed);
  if (advice) return { fault: "circuit", advice };
  return failed === expert
    ? { fault: "expert", advice: expertAdvice(failed, peers, situation) }
    : { fault: "policy", advice: policyAdvice(failed.name, situation.policy) };
}
