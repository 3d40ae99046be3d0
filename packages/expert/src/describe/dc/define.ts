import { InputError, type Interval } from "@fcsmpc/core-as";
import { defined, suggest, validate } from "../../input/validate.js";
import { isOpenEnded } from "../../model/conditions.js";
import { short } from "../../model/model.js";
import { componentValue } from "../common/design-fields.js";
import { withEffects } from "../common/preset.js";
import { fcTlbc, fcTlbcAsPrinted, npcBuck } from "./built-in.js";
import { type Converter, NO_LOAD } from "./converter.js";
import { dampedGains, type Gains, oscillates, rings } from "./damping.js";
import { phaseLimits, usualLimits, usualOuterLoop, usualVoltageLoop, usualWeights } from "./derive.js";
import { type Design, designSchema } from "./design-schema.js";
import { forwardDrops } from "./diodes.js";
import { dcEnergyFaults } from "./energy.js";
import { coefficientsOf } from "./matrices.js";
import { dcModel } from "./model.js";
import {
  loadsWithin,
  rescaledLimits,
  rescaledOuterLoop,
  rescaledRanges,
  rescaledWeights,
} from "./rescale.js";
import { parseDcConverter } from "./schema.js";
import { atSetPoint, setPointsOf } from "./set-point.js";
import { kindOf, withSteadyState } from "./steady-design.js";

type Given = ReturnType<typeof designSchema.parse>;

/** A circuit of the user's own, with stand-ins for the settings that are yet to be derived. */
function ownCircuit(given: Given): Converter {
  const { states = [], modes = [], switches = [], nominal, period, vref, components } = given;
  const needed = {
    states: given.states,
    modes: given.modes,
    period,
    vref,
    components,
    "nominal.vin": nominal?.vin,
    "nominal.R": nominal?.R ?? nominal?.P,
  };
  const missing = Object.entries(needed).flatMap(([key, value]) => (value === undefined ? [key] : []));
  if (missing.length > 0) throw new InputError(`a topology of your own also needs ${missing.join(", ")}`);
  // The first current is the controlled one and the last voltage the output, unless their targets say otherwise.
  const [first, last] = [
    states.find(({ unit }) => unit === "A"),
    states.findLast(({ unit }) => unit === "V"),
  ];
  const usual = (state: unknown): Record<string, number> =>
    state === first ? { iref: 1 } : state === last ? { vref: 1 } : {};
  return {
    ...fcTlbc,
    name: "custom",
    components: {},
    nominal: { vin: fcTlbc.nominal.vin, R: NO_LOAD },
    weights: { [states[0].name]: 1 },
    switches,
    states: states.map(({ storage, target, ...state }, i) => ({
      ...state,
      storage: [storage].flat(),
      target: target ?? usual(states[i]),
    })),
    modes: modes.map(({ name, gates = [], ...mode }) => ({ name, gates, ...mode })),
    ...defined({ circuit: given.circuit }),
  };
}

/** A component is in H or in F, by the state that it stores. */
function componentsOf({ states }: Converter, components: Given["components"] = {}): Record<string, number> {
  const entries = Object.entries(components).map(([name, value]) => {
    const state = states.find(({ storage }) => storage.includes(name));
    if (!state)
      throw new InputError(
        `components has an unknown key "${name}": ${suggest(
          name,
          states.flatMap(({ storage }) => storage),
        )}`,
      );
    return [name, componentValue(name, value, state.unit === "A" ? "H" : "F")];
  });
  return Object.fromEntries(entries);
}

function requirePhysical(converter: Converter): void {
  const circuit = (c: Converter): string => JSON.stringify(c.modes.map((mode) => coefficientsOf(c, mode)));
  const faults = dcEnergyFaults(converter).map(({ message }) => message);
  // The paper's printed table is the one exception, and is flagged wherever it is used.
  if (
    faults.length === 0 ||
    (converter.name === fcTlbcAsPrinted.name && circuit(converter) === circuit(fcTlbcAsPrinted))
  )
    return;
  throw new InputError(`${converter.name} does not conserve energy: ${faults.slice(0, 3).join("; ")}`);
}

/** A nominal value that the user's range leaves out moves to that range's middle. */
const within = (value: number, range?: Interval): number =>
  !range || (value >= range[0] && value <= range[1]) || range[0] <= 0
    ? value
    : short(isOpenEnded(range) ? 2 * range[0] : Math.sqrt(range[0] * range[1]));

/** Each of the two limits follows the other, if that is given. */
function limitsFrom(
  { iref: [low, high], margins: [below, above] }: { iref: Interval; margins: Interval },
  given: Given["limits"] = {},
): { iref: Interval; current: Interval } {
  const tidy = (value: number): number => Number(value.toPrecision(12));
  if (!given.iref && given.current) {
    const [least, most] = given.current;
    const room = (most - least) / 5;
    const top = tidy(most - Math.min(above, room));
    return {
      iref: [low >= least && low < top ? low : tidy(least + Math.min(below, room)), top],
      current: given.current,
    };
  }
  const iref = given.iref ?? [low, high];
  return { iref, current: given.current ?? [tidy(iref[0] - below), tidy(iref[1] + above)] };
}

/** The ranges of a circuit of one's own have the proportions of the nearest built-in converter's. */
function withRanges(draft: Converter, given: Given, base?: Converter): Converter {
  const ranges = rescaledRanges(draft, base ?? (draft.kind === "buck" ? npcBuck : fcTlbc));
  return { ...draft, ranges: { ...ranges, ...defined(given.ranges) } };
}

/** A config that `distill` or `tune` wrote leaves nothing to derive: what it does not name, it does not have. */
const isComplete = (given: Given): boolean =>
  Boolean(given.kind && given.weights && given.limits && given.ranges && given.outerLoop) &&
  (given.states ?? []).every(({ target }) => target !== undefined);

function withOwnSteadyState(draft: Converter, given: Given): Converter {
  // The ranges depend on whether it steps up or down, and the fit of the steady state on the ranges.
  const { unusedModes, ...settled } = withSteadyState(
    withRanges({ ...draft, kind: given.kind ?? kindOf(withRanges(draft, given)) }, given),
    (given.states ?? []).map(({ target }) => target !== undefined),
    Boolean(given.kind ?? given.currentGain),
  );
  const unused = given.unusedModes ?? unusedModes ?? [];
  return { ...settled, ...(unused.length > 0 && { unusedModes: unused }) };
}

/** Where the settings that a config leaves out come from. */
interface Defaults {
  /** The draft with its ranges and targets. */
  settled(draft: Converter): Converter;
  limits(draft: Converter): { iref: Interval; margins: Interval };
  otherLimits(draft: Converter, safe: Interval): Partial<Converter["limits"]>;
  outerLoop(draft: Converter): Converter["outerLoop"];
  weights(draft: Converter): Converter["weights"];
  /** What takes the place of those two, if a resonance rings under them. */
  damped?(usual: Converter): Gains | undefined;
}

const withGains = (draft: Converter, { outerLoop, weights }: Pick<Given, keyof Gains>): Converter => ({
  ...draft,
  outerLoop: { ...draft.outerLoop, ...defined(outerLoop) },
  weights: { ...draft.weights, ...weights },
});

function defaultsFor(given: Given, base?: Converter): Defaults {
  if (base)
    return {
      settled: (draft) => withRanges(draft, given, base),
      limits: (draft) => rescaledLimits(draft, base),
      otherLimits: () => base.limits,
      outerLoop: (draft) => rescaledOuterLoop(draft, base),
      weights: (draft) => rescaledWeights(draft, base),
    };
  if (isComplete(given))
    return {
      settled: (draft) => withRanges(draft, given),
      limits: usualLimits,
      otherLimits: () => ({}),
      outerLoop: usualVoltageLoop,
      weights: () => ({}),
    };
  return {
    settled: (draft) => withOwnSteadyState(draft, given),
    limits: usualLimits,
    otherLimits: phaseLimits,
    outerLoop: usualOuterLoop,
    weights: usualWeights,
    // Unless it is asked for, only a design that cannot work gets other gains than its release gave it.
    damped: (usual) =>
      (given.damping === undefined ? oscillates(withGains(usual, given)) : given.damping && rings(usual))
        ? dampedGains(usual)
        : undefined,
  };
}

export function defineDcConverter(design: Design, from: Converter = fcTlbc): Converter {
  const given = validate(designSchema, design, "the converter");
  const base = (given.states ?? given.modes) ? undefined : parseDcConverter(from);
  const circuit = base ?? ownCircuit(given);
  const { name, kind, currentGain, period, vref, softStart, switches } = given;
  const protection = { ...circuit.protection, ...defined(given.protection) };
  // An empty list is none, unless it overrules the base's.
  const unusedModes = given.unusedModes?.length || base?.unusedModes ? given.unusedModes : undefined;
  const nominal = {
    vin: within(circuit.nominal.vin, given.ranges?.vin),
    // A constant power takes the place of the resistor, unless that is given too.
    R:
      given.nominal?.P !== undefined && circuit.nominal.P === undefined && !given.ranges?.R
        ? NO_LOAD
        : within(circuit.nominal.R, given.ranges?.R),
    ...((circuit.nominal.P !== undefined || given.ranges?.P) && { P: circuit.nominal.P ?? 0 }),
    ...defined(given.nominal),
  };
  let draft: Converter = {
    ...circuit,
    ...defined({
      name,
      kind,
      currentGain,
      period,
      vref,
      softStart,
      switches,
      unusedModes,
    } as Partial<Converter>),
    components: { ...circuit.components, ...componentsOf(circuit, given.components) },
    nominal,
    ...(Object.keys(protection).length > 0 && { protection }),
    // The other ranges depend on this one.
    ranges: { ...circuit.ranges, ...defined({ vref: given.ranges?.vref }) },
  };
  if (base?.currentGain && !currentGain)
    draft = {
      ...draft,
      currentGain: {
        ...base.currentGain,
        perIoOverVin: base.currentGain.perIoOverVin * (draft.vref / base.vref),
      },
    };
  // The rules below may count on sound numbers.
  parseDcConverter(withRanges(draft, given, base ?? fcTlbc));
  if (!base) requirePhysical(draft);
  const defaults = defaultsFor(given, base);
  draft = defaults.settled(draft);

  const limits = limitsFrom(defaults.limits(draft), given.limits);
  if ((given.limits?.iref ?? given.limits?.current) && !given.ranges?.R && !draft.ranges.P)
    draft = { ...draft, ranges: { ...draft.ranges, R: loadsWithin(draft, limits.iref[1]) } };
  const usual = {
    ...draft,
    limits: { ...defaults.otherLimits(draft, limits.current), ...defined(given.limits), ...limits },
    outerLoop: defaults.outerLoop(atSetPoint(draft, setPointsOf(draft)[1])),
    weights: defaults.weights(draft),
    ...(given.diodes && { diodes: { ...draft.diodes, ...forwardDrops(draft, given.diodes) } }),
  };
  // The search for damping may count on sound numbers too.
  const checked = parseDcConverter(withGains(usual, given));
  const damped = defaults.damped?.(usual);
  const derived = damped ? parseDcConverter(withGains({ ...usual, ...damped }, given)) : checked;
  return parseDcConverter(withEffects(derived, given, dcModel));
}
