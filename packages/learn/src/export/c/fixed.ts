import type { Converter } from "@fcsmpc/expert";
import { InputError } from "@fcsmpc/expert";
import { currentGains } from "@fcsmpc/expert/internal";
import type { Policy } from "../../policy/policy.js";
import type { Dialect } from "./dialect.js";
import { type Quantized, roomFor, toFixed } from "./quantize.js";
import { integerLiteral as literal } from "./text.js";

/** The feedforward's gain has 14 fractional bits, and stops at 64. */
const GAIN_ONE = 2 ** 14;

/** In Q16 times `one`. Each of its three terms stays below 2⁶¹ at any input. */
function outerLoopOf({ converter }: Policy<Converter>): string[] {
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
  // A 32-bit division is one instruction on most parts, so vin gives up the bits that the numerator cannot have.
  const dropped = 2 ** roomFor(2 ** 31, toFixed(perIoOverVin) * GAIN_ONE);
  const quotient = `(vin < ${dropped} ? 0 : clamp(${Math.round((toFixed(perIoOverVin) * GAIN_ONE) / dropped)}u / (uint32_t)(vin / ${dropped}), 0, ${64 * GAIN_ONE}))`;
  const gain = [perIo * GAIN_ONE, perIoOverVin && quotient].filter(Boolean).join(" + ");
  return [
    `const int64_t error = clamp(${toFixed(vref)} - (int64_t)vo, ${literal(-2 * toFixed(vref))}, ${literal(2 * toFixed(vref))});`,
    `const int64_t wanted = ${outerLoop.feedforward ? `clamp((int64_t)io * (${gain}) / ${GAIN_ONE}, -INT32_MAX, INT32_MAX) * ${one} + ` : ""}${kp} * error + integral;`,
    `const int32_t iref = (int32_t)(clamp(wanted, ${low}, ${high}) / ${one});`,
    `if (!(wanted > ${high} && error > 0) && !(wanted < ${low} && error < 0)) {`,
    `  integral = clamp(integral + ${ki} * error, -${literal(2 ** 31 * one)}, ${literal(2 ** 31 * one)});`,
    "}",
  ];
}

export function fixedDialect(policy: Policy<Converter>, { inputs, layers, guard }: Quantized): Dialect {
  return {
    suffix: "_fixed",
    types: { value: "int32_t", weight: "int16_t", sum: "int64_t" },
    notes: [
      "Inputs are volts and amps times $_ONE; a previous mode is its plain index. Any int32_t is safe:",
      "past its calibrated range an input saturates, and no sum can overflow. The result is $_FAULT",
      "only if a previous mode is no mode's index.",
    ],
    definitions: "#define $_ONE 65536 /* one volt, or one amp */\n",
    layers,
    encode: toFixed,
    helpers: `static int64_t clamp(int64_t value, int64_t low, int64_t high) {
  return value < low ? low : value > high ? high : value;
}

static int32_t scaled(int32_t value, int32_t low, int32_t high, int32_t centre, int32_t gain) {
  return ((value < low ? low : value > high ? high : value) - centre) * gain;
}
`,
    check: [],
    input: (i) =>
      `scaled(z[${i}], ${inputs[i].low}, ${inputs[i].high}, ${inputs[i].centre}, ${inputs[i].gain})`,
    activation: (layer) => `(int32_t)(sum >> ${layers[layer].shift})`,
    excess(tables) {
      const { slopes, shift, limit, delayed } = guard as NonNullable<typeof guard>;
      tables.add("int16_t", "least_slopes", slopes[0]);
      tables.add("int16_t", "most_slopes", slopes[1]);
      const step = (end: string): string =>
        `  ${end} += (int64_t)(${delayed ? `(int32_t)${end}_slopes[previous][i] + ` : ""}${end}_slopes[mode][i]) * z[i];`;
      return [
        `int64_t least = (int64_t)z[0] * ${2 ** shift}, most = least, above, below;`,
        "int i;",
        `for (i = 0; i < ${inputs.length}; i++) {`,
        step("least"),
        step("most"),
        "}",
        `above = (least > most ? least : most) - ${literal(limit[1])};`,
        `below = ${literal(limit[0])} - (least > most ? most : least);`,
        "if (below > above) above = below;",
        "return above > 0 ? above : 0;",
      ];
    },
    outerLoop: outerLoopOf(policy),
  };
}
