import { InputError } from "@fcsmpc/core-as";
import * as z from "zod/mini";
import { defined, suggest, validate } from "../../input/validate.js";
import { short } from "../../model/model.js";
import { componentValue, tolerance } from "../common/design-fields.js";
import { withEffects } from "../common/preset.js";
import { scaled } from "../common/scaled.js";
import {
  derivedLimits,
  derivedLoop,
  derivedRanges,
  derivedSwitchingWeight,
  derivedWeights,
} from "./derive.js";
import { type InverterDesign, inverterDesignSchema } from "./design-schema.js";
import { inverterEnergyFaults } from "./energy.js";
import { componentUnit, type Inverter, outputOf, referenceName } from "./inverter.js";
import { inverterModel } from "./model.js";
import { narrowedRanges } from "./narrowing.js";
import { parseInverter } from "./schema.js";
import { slipFaults } from "./slip.js";
import { unitFaults } from "./units.js";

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

const physicalFaults = (inverter: Inverter): string[] => [
  ...unitFaults(inverter),
  ...inverterEnergyFaults(inverter).map(({ message }) => message),
  ...slipFaults(inverter),
];

/** The base may be the converter of a stored policy, which must open with the faults that it has. */
function requirePhysical(inverter: Inverter, base?: Inverter): void {
  const inherited = base ? physicalFaults(base) : [];
  for (const fault of physicalFaults(inverter))
    if (!inherited.includes(fault)) throw new InputError(`the converter: ${fault}`);
}

/** The fundamental's error has the unit of the output. */
function specOf({ spec }: Given, inverter: Inverter): Given["spec"] {
  const fundamental = z.optional(tolerance(inverter.states[outputOf(inverter)].unit));
  return validate(z.object({ spec: z.optional(z.looseObject({ fundamental })) }), { spec }, "the converter")
    .spec;
}

/** The link and the grid, over those of the circuit. A range of inductances alone makes a grid, with its middle. */
function siteOf(given: Given, circuit: Inverter): Pick<Inverter, "link" | "grid"> {
  const [low, high] = given.ranges?.gridInductance ?? [0, 0];
  const hasGrid = circuit.grid ?? given.grid ?? given.ranges?.gridInductance;
  return defined({
    link: (circuit.link ?? given.link) && ({ ...circuit.link, ...defined(given.link) } as Inverter["link"]),
    grid: hasGrid && { inductance: (low + high) / 2, resistance: 0, ...circuit.grid, ...defined(given.grid) },
  });
}

/** A circuit whose link is to be regulated takes its rating as the power of a load. */
function withLoad({
  nominal: { iref, ...nominal },
  ranges: { vin: _, iref: __, ...ranges },
  ...circuit
}: Inverter): Inverter {
  const power = iref === undefined ? {} : { P: short(1.5 * (nominal.vg ?? 0) * iref) };
  return { outerLoop: { kp: 0, ki: 0 }, ...circuit, nominal: { ...power, ...nominal }, ranges };
}

/** The gains of a base may have been tuned, so they are scaled. */
function loopOf(draft: Inverter, base?: Inverter): Inverter["outerLoop"] {
  if (!draft.outerLoop) return { kp: 0, ki: 0 };
  const usual = derivedLoop(draft);
  if (!base?.outerLoop) return usual;
  const [{ kp, ki }, before] = [base.outerLoop, derivedLoop(base)];
  return { kp: scaled(kp, usual.kp / before.kp), ki: scaled(ki, usual.ki / before.ki) };
}

/** A note for each default range that was narrowed, in a design that `defineInverter` has made of these. */
export function narrowedRangeNotes(inverter: Inverter, design: InverterDesign, from?: Inverter): string[] {
  const usual = derivedRanges(inverter, design.states ? undefined : from);
  const narrowed = Object.entries(usual).flatMap(([name, range]) => {
    const now = inverter.ranges[name as keyof typeof usual];
    return name in (design.ranges ?? {}) || String(now) === String(range)
      ? []
      : `ranges.${name} from [${String(range).replace(",", ", ")}] to [${String(now).replace(",", ", ")}]`;
  });
  return narrowed.length > 0
    ? [
        `the DC link is too low for the default ranges, so they were narrowed: ${narrowed.join("; ")}. Set them to choose yourself`,
      ]
    : [];
}

export function defineInverter(design: InverterDesign, from?: Inverter): Inverter {
  const given = validate(inverterDesignSchema, design, "the converter");
  const base = given.states || !from ? undefined : parseInverter(from);
  const plain = base ?? ownCircuit(given);
  const site = siteOf(given, plain);
  const circuit = site.link?.regulated ? withLoad(plain) : plain;
  const { name, bridge, period, output, flux } = given;
  if (base && output !== undefined && output !== base.output)
    throw new InputError("another output needs the states too");
  const parameters = { ...circuit.parameters, ...given.parameters };
  // The rules below may count on sound numbers.
  let draft = parseInverter({
    ...circuit,
    ...defined({ name, bridge, period, flux }),
    ...site,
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
  requirePhysical(draft, base);
  draft = { ...draft, ranges: narrowedRanges(draft, defined(given.ranges)) };
  draft = parseInverter({
    ...draft,
    ...((draft.outerLoop ?? given.outerLoop) && {
      outerLoop: { ...loopOf(draft, base), ...defined(given.outerLoop) },
    }),
    limits: { ...derivedLimits(draft, base), ...given.limits },
    weights: { ...derivedWeights(draft, base), ...given.weights },
  });
  const switchingWeight =
    given.expertDefaults?.switchingWeight ?? derivedSwitchingWeight(draft, base, given.spec?.thd);
  return parseInverter(
    withEffects(
      { ...draft, expertDefaults: { ...draft.expertDefaults, switchingWeight } },
      { ...given, spec: specOf(given, draft) },
      inverterModel,
    ),
  );
}
