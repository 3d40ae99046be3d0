// The two ways to describe a converter, and the one model that both come to.
import { InputError } from "@fcsmpc/core-as";
import { suggest } from "../input/validate.js";
import type { Model } from "../model/model.js";
import { builtInConverters } from "./dc/built-in.js";
import { type Converter, rolesOf, TOTAL } from "./dc/converter.js";
import { sharesLosses } from "./dc/energy.js";
import { dcModel } from "./dc/model.js";
import { parseDcConverter } from "./dc/schema.js";
import { builtInInverters } from "./three-phase/built-in.js";
import type { Inverter } from "./three-phase/inverter.js";
import { inverterModel } from "./three-phase/model.js";
import { parseInverter } from "./three-phase/schema.js";

/** A DC-DC converter, or a three-phase inverter or drive. */
export type AnyConverter = Converter | Inverter;

export const isInverter = (converter: AnyConverter): converter is Inverter =>
  Object.hasOwn(Object(converter), "bridge");

/** A checked copy of a converter. Throws an InputError that names what is wrong with it. */
export function parseConverter<C extends AnyConverter>(value: C): C;
export function parseConverter(value: unknown): Converter;
export function parseConverter(value: unknown): AnyConverter {
  return isInverter(value as AnyConverter) ? parseInverter(value) : parseDcConverter(value);
}

export function converterNamed(name: "grid-lcl" | "grid-npc" | "npc-drive"): Inverter;
export function converterNamed(name: string): Converter;
export function converterNamed(name: string): AnyConverter {
  const all = [...builtInConverters, ...builtInInverters];
  const converter = all.find((candidate) => candidate.name === name);
  if (converter) return converter;
  const names = all.map((candidate) => candidate.name);
  throw new InputError(`there is no built-in converter "${name}": ${suggest(String(name), names)}`);
}

const models = new WeakMap<AnyConverter, Model>();

/** The model of a checked converter. That of a frozen one is made only once. */
export function modelOf(converter: AnyConverter): Model {
  const model =
    models.get(converter) ?? (isInverter(converter) ? inverterModel(converter) : dcModel(converter));
  if (Object.isFrozen(converter)) models.set(converter, model);
  return model;
}

/** The last feature of a controller that needs it: the index of the mode that it picked a period ago, at first 0. */
export const PREVIOUS_MODE = "previousMode";

const checkedModel = (converter: AnyConverter): Model =>
  models.get(converter) ?? modelOf(parseConverter(converter));

/** The names of the states, then of the signals. */
export const signalNames = (converter: AnyConverter): string[] =>
  checkedModel(converter).features.map(({ name }) => name);

/**
 * The names of what a controller reads, in order. For a DC-DC converter: the states, then iref, vin and io.
 * For an inverter: the states, the rotating signals, vin and the previous mode.
 */
export const featureNames = (converter: AnyConverter): string[] => [
  ...signalNames(converter),
  ...(isInverter(converter) ? [PREVIOUS_MODE] : []),
];

export const modeNames = (converter: AnyConverter): string[] =>
  checkedModel(converter).modes.map(({ name }) => name);

/** The oldest version of the policy and config formats that can hold a converter, its expert's settings and a recipe. */
export function versionFor(
  converter: AnyConverter,
  expert: { prediction?: string; weights?: Converter["weights"] } = {},
  recipe?: { name: string },
): number {
  if (isInverter(converter) || expert.prediction || recipe?.name === "best") return 2;
  const { states, modes, limits, spec } = converter;
  const { current, output } = rolesOf(converter);
  const hasNewTargets =
    states.some(({ target }) => target.io !== undefined) || states[current].target.iref < 0;
  const isAdded =
    converter.currentGain ||
    converter.unusedModes ||
    converter.circuit ||
    states.some(({ esr }) => esr !== undefined) ||
    modes.some(({ diodes }) => diodes) ||
    sharesLosses(converter) ||
    converter.ranges.P ||
    converter.outerLoop.sharing !== undefined ||
    (Object.hasOwn({ ...converter.weights, ...expert.weights }, TOTAL) &&
      !states.some(({ name }) => name === TOTAL));
  if (hasNewTargets || isAdded) return 2;
  const isInOrder = current === 0 && output === states.length - 1;
  return isInOrder && !spec && states.length <= 8 && modes.length <= 16 && Object.keys(limits).length === 2
    ? 1
    : 2;
}
