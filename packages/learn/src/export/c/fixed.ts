import { InputError } from "@fcsmpc/expert";
import type { Accumulator, Dialect, Gain, NetworkDialect } from "./dialect.js";
import { MOST_VALUE, ONE, roomFor, toFixed } from "./q16.js";
import { type Quantized, TURN_SHIFT } from "./quantize.js";
import { integerLiteral as literal } from "./text.js";
import { fixedView } from "./view.js";

/** The feedforward's gain has 14 fractional bits, and stops at 64. */
const GAIN_ONE = 2 ** 14;
const MOST_GAIN = 64;

/** A fraction has 29 fractional bits. */
const FRACTION = 2 ** 29;

function timesGain(value: string, { constant, numerator, share, divisor, least }: Gain): string {
  if (Math.abs(constant) + Math.abs(numerator) / least > MOST_GAIN || Math.abs(numerator) > MOST_VALUE)
    throw new InputError("currentGain is too large for the fixed-point format");
  const dividend = toFixed(Math.abs(numerator)) * GAIN_ONE;
  // A 32-bit division is one instruction on most parts, so the divisor gives up the bits that the dividend cannot have.
  const dropped = 2 ** roomFor(2 ** 31, dividend);
  const quotient = `(${divisor} < ${dropped} ? 0 : clamp(${Math.round(dividend / dropped)}u / (uint32_t)(${divisor} / ${dropped}), 0, ${MOST_GAIN * GAIN_ONE}))`;
  const shared = share
    ? `clamp((int64_t)${quotient} * ${share} / ${ONE}, 0, ${MOST_GAIN * GAIN_ONE})`
    : quotient;
  const terms = [Math.round(constant * GAIN_ONE), numerator && `${numerator < 0 ? "-" : ""}${shared}`];
  return `clamp((int64_t)${value} * (${terms.filter(Boolean).join(" + ") || 0}) / ${GAIN_ONE}, -INT32_MAX, INT32_MAX)`;
}

/** In Q16 times `one`. Each of a PI controller's three terms stays below 2⁶¹ at any input. */
function accumulator(exact: readonly number[]): Accumulator {
  if (Math.max(...exact) > 2 ** 20)
    throw new InputError("the outer loop's gains are too large for the fixed-point format");
  const one = 2 ** roomFor(Math.max(...exact), 2 ** 29, 29);
  const gains = exact.map((gain) => Math.round(gain * one));
  if (gains.some((rounded, i) => Math.abs(rounded - exact[i] * one) > 0.01 * exact[i] * one))
    throw new InputError(
      "the outer loop's gains are too small, or too far apart, for the fixed-point format",
    );
  const within = (sum: string, most: number): string => `clamp(${sum}, ${literal(-most)}, ${literal(most)})`;
  return {
    gains: gains.map(String),
    constant: (value) => literal(toFixed(value) * one),
    increment: (value) => literal(Math.round(value * ONE * one)),
    widened: (value) => `${value} * ${one}`,
    narrowed: (sum) => `(int32_t)(${sum} / ${one})`,
    saturated: (sum) => within(sum, 2 ** 31 * one),
    error: (setPoint, measured, most = MOST_VALUE) =>
      within(`${setPoint} - (int64_t)${measured}`, 2 * toFixed(most / 2)),
  };
}

export const FIXED: Dialect = {
  suffix: "_fixed",
  types: { value: "int32_t", weight: "int16_t", sum: "int64_t" },
  notes: [
    "Inputs are in SI units, times $_ONE; a previous mode is its plain index. Any int32_t is safe:",
    "past its calibrated range an input saturates, and no sum can overflow. The result is $_FAULT",
    "only if a previous mode is no mode's index.",
  ],
  definitions: "#define $_ONE 65536 /* one volt, or one amp */\n",
  encode: toFixed,
  helpers: `static int64_t clamp(int64_t value, int64_t low, int64_t high) {
  return value < low ? low : value > high ? high : value;
}
`,
  timesGain,
  accumulator,
  fraction: FRACTION,
  times: (a, b) => `times(${a}, ${b})`,
  scaled(value, factor, result) {
    const [gain, most] = result
      ? [(factor * FRACTION) / ONE, Math.round(result.most * FRACTION)]
      : [factor, toFixed(MOST_VALUE)];
    if (Math.abs(gain) > 2 ** 29)
      throw new InputError("the converter's values are too far apart for the fixed-point format");
    // A value here may be a sum of up to 2³³, so the product stays within 2⁶².
    const shift = Number.isInteger(gain) ? 0 : roomFor(Math.abs(gain), 2 ** 29, 40);
    const product = `(int64_t)${value} * ${Math.round(gain * 2 ** shift)}${shift > 0 ? ` >> ${shift}` : ""}`;
    return `(int32_t)clamp(${product}, ${-most}, ${most})`;
  },
  quotient: (a, b) => `quotient(${a}, ${b})`,
  quotientHelper: `/* To 15 bits, by one 32-bit division. */
static int64_t quotient(int32_t value, int32_t fraction) {
  int shift = 3;
  for (; fraction >= 1 << 19; shift += 4) fraction >>= 4;
  for (; fraction >= 1 << 16; shift++) fraction >>= 1;
  return (int64_t)value * (UINT32_MAX / (uint32_t)fraction) >> shift;
}

`,
  fractionHelpers: `/* A right shift must keep the sign, as it does in the usual compilers. The self-test would find one that does not. */
static inline int32_t times(int32_t value, int32_t fraction) {
  return (int32_t)((int64_t)value * fraction >> 29);
}

`,
};

export const fixedNetwork = ({ inputs, banks, symmetry, guard, view }: Quantized): NetworkDialect => ({
  ...FIXED,
  banks,
  symmetry,
  guard,
  view: view && fixedView(view),
  inputHelper: `static int32_t scaled(int32_t value, int32_t low, int32_t high, int32_t centre, int32_t gain) {
  return ((value < low ? low : value > high ? high : value) - centre) * gain;
}

`,
  accumulate: (sum, weight, value) => `${sum} += (int64_t)${weight} * ${value};`,
  input: (i) =>
    `scaled(z[${i}], ${inputs[i].low}, ${inputs[i].high}, ${inputs[i].centre}, ${inputs[i].gain})`,
  // After a signed shift, GCC would keep all 64 bits, and multiply them the long way.
  turned: (sum) => `(int32_t)(uint32_t)((uint64_t)(${sum}) >> ${TURN_SHIFT})`,
  activation: (layer) => `(int32_t)(sum >> ${banks[0][layer].shift})`,
});
