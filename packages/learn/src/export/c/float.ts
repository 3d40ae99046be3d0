import { givenPreviousMode, type Layer, LIMITS } from "@fcsmpc/core-as";
import type { Converter } from "@fcsmpc/expert";
import { currentGains } from "@fcsmpc/expert/internal";
import { guardSpec } from "../../policy/guard.js";
import type { Policy } from "../../policy/policy.js";
import type { Dense, Dialect } from "./dialect.js";
import { linearGuard } from "./guard.js";
import { floatLiteral, range } from "./text.js";

export function denseLayers({ layers, readsPreviousMode, modeNames }: Policy): Dense[] {
  const variants = readsPreviousMode ? modeNames.map((_, mode) => givenPreviousMode(layers, mode)) : [layers];
  const rowsOf = ({ weights, biases }: Layer): number[][] =>
    Array.from(biases, (_, unit) =>
      range(weights.length / biases.length).map((i) => weights[i * biases.length + unit]),
    );
  return variants[0].map((layer, i) => ({
    weights: rowsOf(layer),
    biases: (i === 0 ? variants : [layers]).map((variant) => [...variant[i].biases]),
  }));
}

function outerLoopOf(converter: Converter): string[] {
  const { vref, period, limits, outerLoop } = converter;
  const { perIo, perIoOverVin } = currentGains(converter);
  const [low, high] = limits.iref.map(floatLiteral);
  const gain = [
    perIo && floatLiteral(perIo),
    perIoOverVin && `(vin > 1e-9f ? ${floatLiteral(perIoOverVin)} / vin : 0.0f)`,
  ]
    .filter(Boolean)
    .join(" + ");
  return [
    `const float error = ${floatLiteral(vref)} - vo;`,
    `const float wanted = ${outerLoop.feedforward && gain ? `io * (${gain}) + ` : ""}${floatLiteral(outerLoop.kp)} * error + integral;`,
    `const float iref = wanted > ${high} ? ${high} : wanted < ${low} ? ${low} : wanted;`,
    `if (!(wanted > ${high} && error > 0.0f) && !(wanted < ${low} && error < 0.0f)) integral += ${floatLiteral(outerLoop.ki * period)} * error;`,
  ];
}

export function floatDialect(policy: Policy): Dialect {
  const { converter, guard } = policy;
  const [boundBits] = new Uint32Array(Float32Array.of(LIMITS.feature).buffer);
  return {
    suffix: "",
    types: { value: "float", weight: "float", sum: "float" },
    notes: [
      "Inputs are raw volts and amps. If one is NaN, infinite or beyond 1e7, or a previous mode is",
      "no mode's index, the result is $_FAULT, and the state is left as it was.",
    ],
    definitions: "",
    layers: denseLayers(policy),
    guard: guard && linearGuard(guardSpec(converter, guard), Number, Number),
    encode: Math.fround,
    helpers: `/* GCC fuses these by itself, but not under -std=c99. Without optimization, its built-in would call libm. */
#if defined(__GNUC__) && defined(__OPTIMIZE__) && defined(__ARM_FEATURE_FMA)
#define MULTIPLY_ADD(a, b, c) __builtin_fmaf(a, b, c)
#else
#define MULTIPLY_ADD(a, b, c) ((a) * (b) + (c))
#endif

/* By its bits, so that -ffast-math cannot remove the test. */
static int is_usable(float value) {
  uint32_t bits;
  memcpy(&bits, &value, sizeof bits);
  return (bits & 0x7fffffffu) <= 0x${boundBits.toString(16)}u;
}
`,
    unusable: (value) => `!is_usable(${value})`,
    accumulate: (sum, weight, value) => `${sum} = MULTIPLY_ADD(${weight}, ${value}, ${sum});`,
    input: (i) => `z[${i}]`,
    activation: () => "sum",
    outerLoop: outerLoopOf,
    fraction: 1,
    times: (a, b) => `${a} * ${b}`,
    scaled(value, factor, result) {
      const product = factor === 1 ? value : `${value} * ${floatLiteral(factor)}`;
      return result
        ? `clamp(${product}, ${floatLiteral(-result.most)}, ${floatLiteral(result.most)})`
        : product;
    },
    vectorHelpers: `#define clamp(value, low, high) ((value) < (low) ? (low) : (value) > (high) ? (high) : (value))

`,
  };
}
