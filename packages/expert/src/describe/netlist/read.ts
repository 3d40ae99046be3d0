// A converter's design from a SPICE netlist.
import { InputError, LIMITS } from "@fcsmpc/core-as";
import * as z from "zod/mini";
import { defined, validate } from "../../input/validate.js";
import { about, quantity } from "../common/design-fields.js";
import { identifier } from "../common/fields.js";
import type { Combination, Part } from "../dc/converter.js";
import type { Design } from "../dc/design-schema.js";
import { type Branch, branchesOf, ofKind } from "./branches.js";
import { type Deck, deckOf } from "./deck.js";
import { conducts, type Equations, equationsOf, modeName } from "./equations.js";
import { requireSlightLeaks } from "./leaks.js";
import { faultAt } from "./lines.js";
import { nominalLoad } from "./loads.js";
import { type NetlistRoles, noteOf, type Placed, partsOf } from "./parts.js";
import { requireConnected } from "./soundness.js";
import { withSubcircuits } from "./subcircuits.js";

const MOST_GATES = Math.log2(LIMITS.modes);

const oneOrMore = z.union(
  [z.string(), z.array(z.string()).check(z.minLength(1))],
  "must name an element, or list several",
);

export const netlistRolesSchema = z.strictObject({
  input: z.string().check(z.describe("The voltage source that is the input.")),
  load: oneOrMore.check(
    z.describe("The resistor or source that is the load, or a list of several. vo is across it."),
  ),
  pairs: z
    .record(identifier, z.tuple([oneOrMore, oneOrMore], "must be two devices, as in [S1, S2]"))
    .check(z.describe("For each gate, the device that 1 closes and the one that 0 closes.")),
});

/** The settings that the reading depends on. `defineConverter` checks the others. */
const settingsSchema = z.looseObject({
  vref: about(quantity("V"), ""),
  components: z.optional(z.record(z.string(), z.unknown())),
  diodes: z.optional(z.record(z.string(), z.unknown())),
  nominal: z.optional(z.looseObject({})),
});

/** Drops the rounding errors of the analysis. */
const tidy = (value: number): number => (Math.abs(value) < 1e-11 ? 0 : Number(value.toPrecision(11)));

const stateNames = ({ states }: Equations): string[] =>
  states.map((state, i) => (i === states.length - 1 ? "vo" : `${state.kind === "L" ? "i" : "v"}${state.id}`));

function combinationOf(equations: Equations, row: readonly number[]): Combination {
  const terms = [...stateNames(equations), "vin", "io"];
  return Object.fromEntries(row.flatMap((value, j) => (tidy(value) === 0 ? [] : [[terms[j], tidy(value)]])));
}

function modesOf(equations: Equations, branches: readonly Branch[]): Design["modes"] {
  const names = stateNames(equations);
  return equations.modes.map(({ name, gates, rows, currentIn }) => {
    const diodes = branches
      .filter((branch) => branch.letter === "D" && conducts(branch, gates))
      .map((diode) => [diode.id, combinationOf(equations, currentIn(diode))]);
    return {
      name,
      gates,
      equations: Object.fromEntries(rows.map((row, i) => [names[i], combinationOf(equations, row)])),
      ...(diodes.length > 0 && { diodes: Object.fromEntries(diodes) }),
    };
  });
}

/** The parts that were kept, each with what it holds in terms of the states. */
function circuitOf(equations: Equations, branches: readonly Branch[], parts: readonly Placed[]): Part[] {
  const names = stateNames(equations);
  const found = new Map<Placed, Partial<Part>>();
  for (const branch of branches) {
    const term = names[equations.states.indexOf(branch)] ?? (branch.kind === "input" && "vin");
    const lower = term === "vo" ? equations.beneath : [];
    for (const [part, sign] of term ? branch.members : [])
      found.set(part, {
        holds: { [term]: sign, ...Object.fromEntries(lower.map((i) => [names[i], -sign])) },
      });
    for (const [part, sign] of branch.complement ?? [])
      found.set(part, { holds: { vin: sign, [term]: -sign } });
    const [[own, sign]] = branch.members;
    if (branch.kind === "input" || branch.kind === "load")
      found.set(own, { nodes: sign > 0 ? own.nodes : own.nodes.toReversed() });
    // The load stands for its shunt too.
    if (branch.kind === "load" && branch.resistance > 0) found.set(own, { nodes: branch.nodes });
    const open = equations.modes.find(({ gates }) => !conducts(branch, gates));
    if (open) found.set(own, { holds: combinationOf(equations, open.voltageAcross(branch)) });
  }
  return parts
    .filter((part) => found.has(part) || part.kind === "R")
    .map((part) => {
      const { kind, nodes, value, resistance, closed } = part;
      const isStorage = kind === "L" || kind === "C";
      const sizes = { value: isStorage ? value : undefined, resistance: resistance || undefined, closed };
      return { name: part.id, kind, nodes, ...defined(sizes), ...found.get(part) };
    });
}

/** The nominal input and load that the netlist gives, where the settings do not. */
function nominalOf(
  branches: readonly Branch[],
  settings: z.output<typeof settingsSchema>,
): Design["nominal"] {
  const { nominal = {}, vref } = settings;
  const [[input], [load]] = [ofKind(branches, "input"), ofKind(branches, "load")];
  const vin = (nominal.vin as number | undefined) ?? Math.abs(input.value ?? 0);
  if (nominal.vin === undefined && !vin)
    throw faultAt(
      input,
      `${input.name} has no known value other than 0: give it a DC value, or set nominal.vin in the config`,
    );
  return { ...((nominal.R ?? nominal.P) === undefined && loadOf(load, vref)), ...defined(nominal), vin };
}

/** A resistor's shunt is a part of it. */
export function loadOf(load: Branch, vref?: number): { R?: number; P?: number } {
  const { R, P } = nominalLoad(load.draws ?? [], load.members[0][1], vref);
  return defined({ R: R && tidy(R + (load.value ? load.resistance : 0)), P: P && tidy(P) });
}

/** The netlist's values, with those of the settings in their place. Letter case does not matter. */
function overruled(
  own: Record<string, unknown>,
  given: Record<string, unknown> = {},
): Record<string, unknown> {
  const spelt = new Map(Object.keys(own).map((name) => [name.toLowerCase(), name]));
  const entries = Object.entries(given).map(([name, value]) => [
    spelt.get(name.toLowerCase()) ?? name,
    value,
  ]);
  return { ...own, ...Object.fromEntries(entries) };
}

/** The power stage of a netlist, and its equations. */
export function analyseDeck(deck: Deck, roles: NetlistRoles) {
  const gateCount = Object.keys(roles.pairs).length;
  if (gateCount < 1 || gateCount > MOST_GATES)
    throw new InputError(
      `there must be 1 to ${MOST_GATES} pairs, for at most ${LIMITS.modes} modes, and there are ${gateCount}`,
    );
  const parts = partsOf(deck, roles);
  requireConnected(parts, modeName(Array(gateCount).fill(0)));
  const branches = branchesOf(parts, deck);
  return { parts, branches, equations: equationsOf(branches, gateCount) };
}

/**
 * The design of the converter in a SPICE netlist, for `defineConverter`, and notes on what was left out.
 * `settings` are the rest of the design, such as `period` and `vref`. Their `components`, `diodes` and `nominal` replace the netlist's.
 */
export function readNetlist(
  text: string,
  roles: NetlistRoles,
  settings: Design = {},
): { design: Design; notes: string[] } {
  const deck = withSubcircuits(deckOf(validate(z.string(), text, "the netlist's text")));
  const given = validate(settingsSchema, settings, "the converter");
  for (const key of ["states", "switches", "modes", "circuit"])
    if (given[key] !== undefined) throw new InputError(`the netlist gives the ${key}: leave that key out`);
  const { parts, branches, equations } = analyseDeck(deck, validate(netlistRolesSchema, roles, "netlist"));
  requireSlightLeaks(branches, equations, given.vref, deck);
  const names = stateNames(equations);
  const { states, beneath, esr } = equations;
  const stored = states.map(({ members, complement = [] }) =>
    [...members, ...complement].map(([part]) => part),
  );
  const [load] = ofKind(branches, "load");
  const drops = Object.fromEntries(branches.flatMap(({ id, drop }) => (drop ? [[id, drop]] : [])));
  const diodes = overruled(drops, given.diodes);
  noteOf(
    deck,
    "a config has other names for",
    stored.flat().flatMap(({ name, id }) => (name === id ? [] : { name: `${name} (${id})` })),
  );
  for (const name of equations.reversed.map((state) => names[state]))
    deck.notes.push(
      `${name} is negative while power flows to the load, by the order of its inductor's nodes`,
    );
  if (load.members[0][1] < 0)
    deck.notes.push(`vo is the voltage across ${load.name} from its second node to its first`);
  noteOf(
    deck,
    "the nominal load takes the current, at vref and at the start, of",
    (load.draws ?? []).filter(({ ohms }) => !ohms),
  );
  const design = {
    ...settings,
    components: overruled(
      Object.fromEntries(stored.flat().map(({ id, value }) => [id, value])),
      given.components,
    ),
    ...(Object.keys(diodes).length > 0 && { diodes }),
    nominal: nominalOf(branches, given),
    states: states.map(({ kind, complement = [] }, i) => ({
      name: names[i],
      unit: kind === "L" ? ("A" as const) : ("V" as const),
      storage: stored[i].map(({ id }) => id),
      ...(complement.length > 0 && { complement: complement[0][0].id }),
      ...(names[i] === "vo" && beneath.length > 0 && { stackedOn: beneath.map((k) => names[k]) }),
      ...defined({ esr: tidy(esr.get(states[i]) ?? 0) || undefined }),
    })),
    switches: Object.keys(roles.pairs),
    modes: modesOf(equations, branches),
    circuit: circuitOf(equations, branches, parts),
  };
  return { design: design as Design, notes: deck.notes };
}
