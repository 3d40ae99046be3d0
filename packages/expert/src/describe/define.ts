import type { EnergyFault } from "./common/passivity.js";
import { type AnyConverter, isDrive, isInverter, parseConverter } from "./converter.js";
import type { Converter } from "./dc/converter.js";
import { defineDcConverter } from "./dc/define.js";
import type { Design } from "./dc/design-schema.js";
import { dcEnergyFaults } from "./dc/energy.js";
import { hintsOf } from "./hints.js";
import { defineDrive } from "./machine/define.js";
import type { DriveDesign } from "./machine/design-schema.js";
import type { Drive } from "./machine/drive.js";
import { defineInverter } from "./three-phase/define.js";
import type { InverterDesign } from "./three-phase/design-schema.js";
import { inverterEnergyFaults } from "./three-phase/energy.js";
import type { Inverter } from "./three-phase/inverter.js";
import { slipFaults } from "./three-phase/slip.js";
import { unitFaults } from "./three-phase/units.js";
import { unusedValues } from "./three-phase/usage.js";

/** Whether these settings describe a drive. A circuit of one's own replaces the base. */
export const describesDrive = (design: unknown, base?: AnyConverter): boolean =>
  Object.hasOwn(Object(design), "machine") ||
  (base !== undefined && isDrive(base) && !Object.hasOwn(Object(design), "states"));

/** Whether these settings describe an inverter. A topology of one's own replaces the base. */
export const describesInverter = (design: unknown, base?: AnyConverter): boolean =>
  Object.hasOwn(Object(design), "bridge") ||
  (base !== undefined && isInverter(base) && !Object.hasOwn(Object(design), "modes"));

/**
 * A whole converter from the settings that an engineer knows: changes to `base`, or a topology of one's own.
 * Ranges, limits, weights and the outer loop follow, unless they are given.
 */
export function defineConverter(design: DriveDesign, base?: Drive): Drive;
export function defineConverter(design: Design, base?: Converter): Converter;
export function defineConverter(design: InverterDesign, base?: Inverter): Inverter;
export function defineConverter(
  design: Design | InverterDesign | DriveDesign,
  base?: AnyConverter,
): AnyConverter;
export function defineConverter(
  design: Design | InverterDesign | DriveDesign,
  base?: AnyConverter,
): AnyConverter {
  if (describesDrive(design, base)) return defineDrive(design, base && isDrive(base) ? base : undefined);
  const isBaseInverter = base !== undefined && isInverter(base);
  return describesInverter(design, base)
    ? defineInverter(design as InverterDesign, isBaseInverter ? base : undefined)
    : defineDcConverter(design as Design, isBaseInverter ? undefined : base);
}

/** Why no controller could regulate this converter over its ranges. None for a sound design. */
export function designFaults(converter: AnyConverter): string[] {
  const checked = parseConverter(converter);
  return [...hintsOf(checked).faults()];
}

/** The terms that break a converter's energy balance; none for a physical circuit. */
export function energyFaults(converter: AnyConverter): EnergyFault[] {
  const checked = parseConverter(converter);
  if (isDrive(checked)) return [];
  return isInverter(checked) ? inverterEnergyFaults(checked) : dcEnergyFaults(checked);
}

/**
 * What is doubtful in a checked converter's description: values that nothing uses, and faults that only a stored policy
 * can still have. A DC-DC converter with an unused component is refused as it is parsed.
 */
export const descriptionWarnings = (checked: AnyConverter): string[] =>
  isInverter(checked) && !isDrive(checked)
    ? [...unusedValues(checked), ...unitFaults(checked), ...slipFaults(checked)]
    : [];
