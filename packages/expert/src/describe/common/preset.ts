import type { Interval } from "@fcsmpc/core-as";
import { defined } from "../../input/validate.js";
import type { Hardware } from "../../model/hardware.js";
import type { Model } from "../../model/model.js";

const rounded = (value: number): number => Number(value.toPrecision(2));
const around = (value: number): Interval => [rounded(0.7 * value), rounded(1.3 * value)];
const eitherWay = (value: number): Interval => [-rounded(value), rounded(value)];

/** Plausible values for a well-built converter of this size. They are estimates, not measurements. */
function hardwarePreset({ period, switches, size, features }: Model): Hardware {
  const { impedance, voltage, current } = size;
  const [amps, volts] = ["A", "V"].map(
    (unit) => features.find((feature) => feature.unit === unit)?.rating ?? 0,
  );
  return {
    windingResistance: around(0.015 * impedance),
    switchResistance: around(0.0075 * impedance),
    esr: around(0.005 * impedance),
    switchingEnergy: around(0.001 * period * voltage * current),
    ...(switches.length > 0 && { deadTime: around(0.01 * period) }),
    currentNoise: around(0.001 * amps),
    voltageNoise: around(0.001 * volts),
    currentOffset: eitherWay(0.002 * amps),
    voltageOffset: eitherWay(0.002 * volts),
    adcBits: 12,
    delay: 1,
  };
}

/** A converter with the preset, the effects and the spec that a config gives, over its own. */
export function withEffects<C extends { hardware?: Hardware; spec?: object }>(
  converter: C,
  given: { preset?: string; hardware?: Hardware; spec?: object },
  modelOf: (converter: C) => Model,
): C {
  const hardware = {
    ...converter.hardware,
    ...(given.preset && hardwarePreset(modelOf(converter))),
    ...defined(given.hardware),
  };
  const spec = { ...converter.spec, ...defined(given.spec) };
  return {
    ...converter,
    ...(Object.keys(hardware).length > 0 && { hardware }),
    ...(Object.keys(spec).length > 0 && { spec }),
  };
}
