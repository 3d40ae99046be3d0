import type { Interval } from "@fcsmpc/core-as";
import { ratingsOf } from "../converter/circuit.js";
import type { Converter } from "../converter/converter.js";
import { heaviestCurrent, steadyCurrent } from "../design/operating-point.js";
import type { Hardware } from "./hardware.js";

const rounded = (value: number): number => Number(value.toPrecision(2));
const around = (value: number): Interval => [rounded(0.7 * value), rounded(1.3 * value)];
const eitherWay = (value: number): Interval => [-rounded(value), rounded(value)];

/** Plausible values for a well-built converter of this size. They are estimates, not measurements. */
export function hardwarePreset(converter: Converter): Hardware {
  const { vref, period, nominal, ranges, switches, states } = converter;
  const impedance = ranges.vin[0] / heaviestCurrent(converter);
  const [amps, volts] = [0, states.length - 1].map((state) => ratingsOf(converter)[state]);
  return {
    windingResistance: around(0.015 * impedance),
    switchResistance: around(0.0075 * impedance),
    esr: around(0.005 * impedance),
    switchingEnergy: around(0.001 * period * vref * steadyCurrent(converter, nominal.vin, vref / nominal.R)),
    ...(switches.length > 0 && { deadTime: around(0.01 * period) }),
    currentNoise: around(0.001 * amps),
    voltageNoise: around(0.001 * volts),
    currentOffset: eitherWay(0.002 * amps),
    voltageOffset: eitherWay(0.002 * volts),
    adcBits: 12,
    delay: 1,
  };
}
