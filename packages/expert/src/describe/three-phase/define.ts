import { InputError } from "@fcsmpc/core-as";
import { defined, suggest, validate } from "../../input/validate.js";
import { componentValue } from "../common/design-fields.js";
import { withEffects } from "../common/preset.js";
import { derivedLimits, derivedRanges, derivedSwitchingWeight, derivedWeights } from "./derive.js";
import { type InverterDesign, inverterDesignSchema } from "./design-schema.js";
import { componentUnit, type Inverter, referenceName } from "./inverter.js";
import { inverterModel } from "./model.js";
import { parseInverter } from "./schema.js";

type Given = ReturnType<typeof inverterDesignSchema.parse>;

/** A circuit of the user's own, with stand-ins for the settings that are yet to be derived. */
function ownCircuit({
  bridge,
  period,
  components,
  states = [],
  output = states.at(-1)?.name,
  nominal,
}: Given): Inverter {
  const needed = { bridge, period, components, states: states[0], "nominal.vin": nominal?.vin };
  const missing = Object.entries(needed).flatMap(([key, value]) => (value === undefined ? [key] : []));
  if (missing.length > 0) throw new InputError(`an inverter of your own also needs ${missing.join(", ")}`);
  const circuit = {
    states: states.map((state) => ({ ...state, storage: String(state.storage) })),
    output: output ?? "",
  };
  const isKnown = states.some(({ name }) => name === output);
  return {
    name: "custom",
    ...circuit,
    components: {},
    nominal: { frequency: 50, ...(isKnown && { [`${referenceName(circuit)}Q`]: 0 }) },
    ranges: { components: 0 },
    weights: { [states[0].name]: 1 },
    limits: { current: [-1, 1] },
    expertDefaults: { search: "exact", prediction: "exact", horizon: 3, switchingWeight: 0 },
  } as unknown as Inverter;
}

function componentsOf(given: Given["components"] = {}, known?: readonly string[]): Record<string, number> {
  const entries = Object.entries(given).map(([name, value]) => {
    if (known && !known.includes(name))
      throw new InputError(`components has an unknown key "${name}": ${suggest(name, known)}`);
    const unit = componentUnit(name);
    if (!unit)
      throw new InputError(
        `components.${name}: a component's name starts with L, C or R. Put other values under parameters`,
      );
    return [name, componentValue(name, value, unit)];
  });
  return Object.fromEntries(entries);
}

export function defineInverter(design: InverterDesign, from?: Inverter): Inverter {
  const given = validate(inverterDesignSchema, design, "the converter");
  const base = given.states || !from ? undefined : parseInverter(from);
  const circuit = base ?? ownCircuit(given);
  const { name, bridge, period, output, flux } = given;
  if (base && output !== undefined && output !== base.output)
    throw new InputError("another output needs the states too");
  const parameters = { ...circuit.parameters, ...given.parameters };
  // The rules below may count on sound numbers.
  let draft = parseInverter({
    ...circuit,
    ...defined({ name, bridge, period, flux }),
    components: {
      ...circuit.components,
      ...componentsOf(given.components, base && Object.keys(base.components)),
    },
    ...(Object.keys(parameters).length > 0 && { parameters }),
    nominal: { ...circuit.nominal, ...defined(given.nominal) },
    ranges: { ...circuit.ranges, ...defined(given.ranges) },
    expertDefaults: { ...circuit.expertDefaults, ...defined(given.expertDefaults) },
  });
  draft = { ...draft, ranges: { ...derivedRanges(draft, base), ...defined(given.ranges) } };
  draft = parseInverter({
    ...draft,
    limits: { ...derivedLimits(draft, base), ...given.limits },
    weights: { ...derivedWeights(draft, base), ...given.weights },
  });
  const switchingWeight = given.expertDefaults?.switchingWeight ?? derivedSwitchingWeight(draft, base);
  return parseInverter(
    withEffects(
      { ...draft, expertDefaults: { ...draft.expertDefaults, switchingWeight } },
      given,
      inverterModel,
    ),
  );
}
