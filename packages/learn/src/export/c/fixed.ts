import type { Converter } from "@fcsmpc/expert";
import { InputError } from "@fcsmpc/expert";
import { currentGains } from "@fcsmpc/expert/internal";
import type { Dialect } from "./dialect.js";
import { MOST_VALUE, ONE, type Quantized, roomFor, toFixed } from "./quantize.js";
import { integerLiteral as literal } from "./text.js";

/** The feedforward's gain has 14 fractional bits, and stops at 64. */
const GAIN_ONE = 2 ** 14;
const MOST_GAIN = 64;

/** A fraction has 29 fractional bits. */
const FRACTION = 2 ** 29;

/** In Q16 times `one`. Each of its three terms stays below 2⁶¹ at any input. */
function outerLoopOf(converter: Converter): string[] {
  const { vref, period, limits, outerLoop } = converter;
  const gains = [outerLoop.kp, outerLoop.ki * period];
  if (Math.max(...gains) > 2 ** 20)
    throw new InputError("the outer loop's gains are too large for the fixed-point format");
  const one = 2 ** roomFor(Math.max(...gains), 2 ** 29, 29);
  const [kp, ki] = gains.map((gain) => Math.round(gain * one));
  if ([kp, ki].some((rounded, i) => Math.abs(rounded - gains[i] * one) > 0.01 * gains[i] * one))
    throw new InputError(
      "the outer loop's gains are too small, or too far apart, for the fixed-point format",
    );
  const [low, high] = limits.iref.map((end) => literal(toFixed(end) * one));
  const { perIo, perIoOverVin } = currentGains(converter);
  const reach = Math.abs(perIo) + Math.abs(perIoOverVin) / converter.ranges.vin[0];
  if (
    outerLoop.feedforward &&
    converter.currentGain &&
    (reach > MOST_GAIN || Math.abs(perIoOverVin) > MOST_VALUE)
  )
    throw new InputError("currentGain is too large for the fixed-point format");
  const numerator = toFixed(Math.abs(perIoOverVin)) * GAIN_ONE;
  // A 32-bit division is one instruction on most parts, so vin gives up the bits that the numerator cannot have.
  const dropped = 2 ** roomFor(2 ** 31, numerator);
  const quotient = `(vin < ${dropped} ? 0 : clamp(${Math.round(numerator / dropped)}u / (uint32_t)(vin / ${dropped}), 0, ${MOST_GAIN * GAIN_ONE}))`;
  const terms = [Math.round(perIo * GAIN_ONE), perIoOverVin && `${perIoOverVin < 0 ? "-" : ""}${quotient}`];
  const gain = terms.filter(Boolean).join(" + ");
  return [
    `const int64_t error = clamp(${toFixed(vref)} - (int64_t)vo, ${literal(-2 * toFixed(vref))}, ${literal(2 * toFixed(vref))});`,
    `const int64_t wanted = ${outerLoop.feedforward && gain ? `clamp((int64_t)io * (${gain}) / ${GAIN_ONE}, -INT32_MAX, INT32_MAX) * ${one} + ` : ""}${kp} * error + integral;`,
    `const int32_t iref = (int32_t)(clamp(wanted, ${low}, ${high}) / ${one});`,
    `if (!(wanted > ${high} && error > 0) && !(wanted < ${low} && error < 0)) {`,
    `  integral = clamp(integral + ${ki} * error, -${literal(2 ** 31 * one)}, ${literal(2 ** 31 * one)});`,
    "}",
  ];
}

export function fixedDialect({ inputs, layers, guard }: Quantized): Dialect {
  return {
    suffix: "_fixed",
    types: { value: "int32_t", weight: "int16_t", sum: "int64_t" },
    notes: [
      "Inputs are in SI units, times $_ONE; a previous mode is its plain index. Any int32_t is safe:",
      "past its calibrated range an input saturates, and no sum can overflow. The result is $_FAULT",
      "only if a previous mode is no mode's index.",
    ],
    definitions: "#define $_ONE 65536 /* one volt, or one amp */\n",
    layers,
    guard,
    encode: toFixed,
    helpers: `static int64_t clamp(int64_t value, int64_t low, int64_t high) {
  return value < low ? low : value > high ? high : value;
}

static int32_t scaled(int32_t value, int32_t low, int32_t high, int32_t centre, int32_t gain) {
  return ((value < low ? low : value > high ? high : value) - centre) * gain;
}
`,
    accumulate: (sum, weight, value) => `${sum} += (int64_t)${weight} * ${value};`,
    input: (i) =>
      `scaled(z[${i}], ${inputs[i].low}, ${inputs[i].high}, ${inputs[i].centre}, ${inputs[i].gain})`,
    activation: (layer) => `(int32_t)(sum >> ${layers[layer].shift})`,
    outerLoop: outerLoopOf,
    fraction: FRACTION,
    times: (a, b) => `times(${a}, ${b})`,
    scaled(value, factor, result) {
      const [gain, most] = result
        ? [(factor * FRACTION) / ONE, Math.round(result.most * FRACTION)]
        : [factor, toFixed(MOST_VALUE)];
      if (gain > 2 ** 29)
        throw new InputError("the converter's values are too far apart for the fixed-point format");
      // A value here may be a sum of up to 2³³, so the product stays within 2⁶².
      const shift = Number.isInteger(gain) ? 0 : roomFor(gain, 2 ** 29, 40);
      const product = `(int64_t)${value} * ${Math.round(gain * 2 ** shift)}${shift > 0 ? ` >> ${shift}` : ""}`;
      return `(int32_t)clamp(${product}, ${-most}, ${most})`;
    },
    vectorHelpers: `/* A right shift must keep the sign, as it does in the usual compilers. The self-test would find one that does not. */
static inline int32_t times(int32_t value, int32_t fraction) {
  return (int32_t)((int64_t)value * fraction >> 29);
}

`,
  };
}
