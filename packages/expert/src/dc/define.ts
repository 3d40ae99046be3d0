import { InputError, type Interval } from "@fcsmpc/core-as";
import { componentValue } from "../converter/design-fields.js";
import { withEffects } from "../hardware/preset.js";
import { defined, suggest, validate } from "../validate.js";
import { fcTlbc, fcTlbcAsPrinted, npcBuck } from "./built-in.js";
import type { Converter } from "./converter.js";
import { derivedLimits, derivedOuterLoop, derivedRanges, derivedWeights, loadsWithin } from "./derive.js";
import { type Design, designSchema } from "./design-schema.js";
import { dcEnergyFaults } from "./energy.js";
import { coefficientsOf } from "./matrices.js";
import { dcModel } from "./model.js";
import { kindOf } from "./operating-point.js";
import { parseDcConverter } from "./schema.js";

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
    "nominal.R": nominal?.R,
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
    weights: { [states[0].name]: 1 },
    switches,
    states: states.map(({ storage, target, ...state }, i) => ({
      ...state,
      storage: [storage].flat(),
      target: target ?? usual(states[i]),
    })),
    modes: modes.map(({ name, gates = [], equations }) => ({ name, gates, equations })),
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
    : Number(Math.sqrt(range[0] * range[1]).toPrecision(3));

export function defineDcConverter(design: Design, base: Converter = fcTlbc): Converter {
  const given = validate(designSchema, design, "the converter");
  const isOwn = Boolean(given.states ?? given.modes);
  const circuit = isOwn ? ownCircuit(given) : parseDcConverter(base);
  const { name, kind, period, vref, switches } = given;
  const nominal = {
    vin: within(circuit.nominal.vin, given.ranges?.vin),
    R: within(circuit.nominal.R, given.ranges?.R),
    ...defined(given.nominal),
  };
  let draft: Converter = {
    ...circuit,
    ...defined({ name, kind, period, vref, switches } as Partial<Converter>),
    components: { ...circuit.components, ...componentsOf(circuit, given.components) },
    nominal,
  };
  // The rules below may count on sound numbers.
  parseDcConverter({ ...draft, ranges: { ...draft.ranges, ...defined(given.ranges) } });
  if (isOwn) {
    requirePhysical(draft);
    const found = kind ?? kindOf(draft);
    if (!found)
      throw new InputError(
        `the steady current of ${draft.name} is not that of a boost, a buck or a buck-boost: check the equations, or set kind to the nearest`,
      );
    draft = { ...draft, kind: found };
  }

  const model = isOwn ? (draft.kind === "buck" ? npcBuck : fcTlbc) : circuit;
  draft = { ...draft, ranges: { ...derivedRanges(draft, model), ...defined(given.ranges) } };
  const limits = derivedLimits(draft, model, defined(given.limits));
  const isLimitGiven = given.limits?.iref ?? given.limits?.current;
  if (isLimitGiven && !given.ranges?.R)
    draft = { ...draft, ranges: { ...draft.ranges, R: loadsWithin(draft, limits.iref[1]) } };
  const derived = {
    ...draft,
    limits: { ...(!isOwn && circuit.limits), ...defined(given.limits), ...limits },
    outerLoop: { ...derivedOuterLoop(draft, model), ...defined(given.outerLoop) },
    weights: { ...derivedWeights(draft, model), ...given.weights },
  };
  return parseDcConverter(withEffects(parseDcConverter(derived), given, dcModel));
}
