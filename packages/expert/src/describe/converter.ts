// The three ways to describe a converter, and the one model that all come to.

import { InputError } from "@fcsmpc/core-as";
import { frozen } from "../input/frozen.js";
import { suggest } from "../input/validate.js";
import { type Condition, isVarying } from "../model/conditions.js";
import type { Model } from "../model/model.js";
import { extension } from "./common/extensions.js";
import { builtInConverters } from "./dc/built-in.js";
import type { Converter } from "./dc/converter.js";
import { dcModel } from "./dc/model.js";
import { parseDcConverter } from "./dc/schema.js";
import type { Drive } from "./machine/drive.js";
import type { DRIVES } from "./machine/front-end.js";
import { builtInInverters } from "./three-phase/built-in.js";
import type { Inverter } from "./three-phase/inverter.js";
import { inverterModel } from "./three-phase/model.js";
import { parseInverter } from "./three-phase/schema.js";

/** A DC-DC converter, or a three-phase inverter or drive. */
export type AnyConverter = Converter | Inverter;

export const isInverter = (converter: AnyConverter): converter is Inverter =>
  Object.hasOwn(Object(converter), "bridge");

export const isDrive = (converter: AnyConverter): converter is Drive =>
  Object.hasOwn(Object(converter), "machine");

const drives = (): typeof DRIVES => extension("drives");

/** A checked copy of a converter. Throws an InputError that names what is wrong with it. */
export function parseConverter<C extends AnyConverter>(value: C): C;
export function parseConverter(value: unknown): Converter;
export function parseConverter(value: unknown): AnyConverter {
  if (isDrive(value as AnyConverter)) return drives().parse(value);
  return isInverter(value as AnyConverter) ? parseInverter(value) : parseDcConverter(value);
}

const checked = new WeakSet<AnyConverter>();

/** The same, frozen. One that came from here is returned as it is, and so keeps its model. */
export function checkedConverter<C extends AnyConverter>(value: C): C {
  const converter = checked.has(value) ? value : frozen(parseConverter(value));
  checked.add(converter);
  return converter;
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
    models.get(converter) ??
    (isDrive(converter)
      ? drives().model(converter)
      : isInverter(converter)
        ? inverterModel(converter)
        : dcModel(converter));
  if (Object.isFrozen(converter)) models.set(converter, Object.freeze(model));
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
  ...(checkedModel(converter).readsPreviousMode ? [PREVIOUS_MODE] : []),
];

export const modeNames = (converter: AnyConverter): string[] =>
  checkedModel(converter).modes.map(({ name }) => name);

export const conditionsOf = (converter: AnyConverter): Condition[] => modelOf(converter).conditions;

/** Those that have a range to move in. */
export const varyingConditions = (converter: AnyConverter): Condition[] =>
  conditionsOf(converter).filter(isVarying);

/** All that has a tolerance. They are sorted, so that the order in which a file lists them changes nothing. */
export const componentNames = (converter: AnyConverter): string[] =>
  modelOf(converter)
    .components.map(({ name }) => name)
    .sort();
