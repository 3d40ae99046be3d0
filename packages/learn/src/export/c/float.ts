import { givenPreviousMode, type Layer, LIMITS } from "@fcsmpc/core-as";
import { banksOf } from "@fcsmpc/core-as/internal";
import { modelOf } from "@fcsmpc/expert/internal";
import { guardSpec } from "../../policy/guard.js";
import type { Policy } from "../../policy/policy.js";
import { symmetryIn } from "../../policy/symmetry.js";
import type { Accumulator, Dense, Dialect, Gain, NetworkDialect } from "./dialect.js";
import { linearGuard } from "./guard.js";
import { floatLiteral, range } from "./text.js";
import { floatView } from "./view.js";

/** `variants` differ in their first biases alone. */
function denseLayers(variants: readonly (readonly Layer[])[]): Dense[] {
  const rowsOf = ({ weights, biases }: Layer): number[][] =>
    Array.from(biases, (_, unit) =>
      range(weights.length / biases.length).map((i) => weights[i * biases.length + unit]),
    );
  return variants[0].map((layer, i) => ({
    weights: rowsOf(layer),
    biases: (i === 0 ? variants : [variants[0]]).map((variant) => [...variant[i].biases]),
  }));
}

export function denseBanks({ layers, readsPreviousMode, modeNames, origin }: Policy): Dense[][] {
  if (origin.recipe.symmetry) return banksOf(layers).map((bank) => denseLayers([bank]));
  return [
    denseLayers(readsPreviousMode ? modeNames.map((_, mode) => givenPreviousMode(layers, mode)) : [layers]),
  ];
}

function timesGain(value: string, { constant, numerator, share, divisor }: Gain): string {
  const quotient = `(${divisor} > 1e-9f ? ${share ? `${share} * ` : ""}${floatLiteral(numerator)} / ${divisor} : 0.0f)`;
  return `${value} * (${[constant && floatLiteral(constant), numerator && quotient].filter(Boolean).join(" + ") || "0.0f"})`;
}

const accumulator = (gains: readonly number[]): Accumulator => ({
  gains: gains.map(floatLiteral),
  constant: floatLiteral,
  increment: floatLiteral,
  widened: String,
  narrowed: String,
  saturated: String,
  error: (setPoint, measured) => `${setPoint} - ${measured}`,
});

const [boundBits] = new Uint32Array(Float32Array.of(LIMITS.feature).buffer);

export const FLOAT: Dialect = {
  suffix: "",
  types: { value: "float", weight: "float", sum: "float" },
  notes: [
    "Inputs are raw volts and amps. If one is NaN, infinite or beyond 1e7, or a previous mode is",
    "no mode's index, the result is $_FAULT, and the state is left as it was.",
  ],
  definitions: "",
  encode: Math.fround,
  helpers: `/* GCC fuses these by itself, but not under -std=c99. Without optimization, its built-in would call libm. */
#if defined(__GNUC__) && defined(__OPTIMIZE__) && defined(__ARM_FEATURE_FMA)
#define MULTIPLY_ADD(a, b, c) __builtin_fmaf(a, b, c)
#else
#define MULTIPLY_ADD(a, b, c) ((a) * (b) + (c))
#endif

#define clamp(value, low, high) ((value) < (low) ? (low) : (value) > (high) ? (high) : (value))

/* By its bits, so that -ffast-math cannot remove the test. */
static int is_usable(float value) {
  uint32_t bits;
  memcpy(&bits, &value, sizeof bits);
  return (bits & 0x7fffffffu) <= 0x${boundBits.toString(16)}u;
}
`,
  unusable: (value) => `!is_usable(${value})`,
  timesGain,
  accumulator,
  fraction: 1,
  times: (a, b) => `${a} * ${b}`,
  scaled(value, factor, result) {
    const product = factor === 1 ? value : `${value} * ${floatLiteral(factor)}`;
    return result
      ? `clamp(${product}, ${floatLiteral(-result.most)}, ${floatLiteral(result.most)})`
      : product;
  },
  quotient: (a, b) => `${a} / ${b}`,
  quotientHelper: "",
  fractionHelpers: "",
};

export function floatNetwork(policy: Policy): NetworkDialect {
  const { converter, guard } = policy;
  return {
    ...FLOAT,
    banks: denseBanks(policy),
    symmetry: symmetryIn(policy),
    guard: guard && linearGuard(guardSpec(converter, guard), Number, Number),
    view: floatView(modelOf(converter)),
    inputHelper: "",
    accumulate: (sum, weight, value) => `${sum} = MULTIPLY_ADD(${weight}, ${value}, ${sum});`,
    input: (i) => `z[${i}]`,
    turned: String,
    activation: () => "sum",
  };
}
