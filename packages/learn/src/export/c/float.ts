import { givenPreviousMode, type Layer, LIMITS } from "@fcsmpc/core-as";
import type { Converter } from "@fcsmpc/expert";
import { currentGains } from "@fcsmpc/expert/internal";
import { guardSpec } from "../../policy/guard.js";
import type { Policy } from "../../policy/policy.js";
import type { Dense, Dialect } from "./dialect.js";
import { floatLiteral, range } from "./text.js";

export function denseLayers({ layers, readsPreviousMode, modeNames }: Policy<Converter>): Dense[] {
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

export function floatDialect(policy: Policy<Converter>): Dialect {
  const { converter, guard, featureNames } = policy;
  const { vref, period, limits, outerLoop } = converter;
  const analog = converter.states.length + 3;
  const { perIo, perIoOverVin } = currentGains(converter);
  const [low, high] = limits.iref.map(floatLiteral);
  const gain = [
    perIo && floatLiteral(perIo),
    perIoOverVin && `(vin > 1e-9f ? ${floatLiteral(perIoOverVin)} / vin : 0.0f)`,
  ]
    .filter(Boolean)
    .join(" + ");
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
    encode: Math.fround,
    helpers: `/* By its bits, so that -ffast-math cannot remove the test. */
static int is_usable(float value) {
  uint32_t bits;
  memcpy(&bits, &value, sizeof bits);
  return (bits & 0x7fffffffu) <= 0x${boundBits.toString(16)}u;
}
`,
    check: [`for (i = 0; i < ${featureNames.length}; i++) if (!is_usable(z[i])) return $_FAULT;`],
    input: (i) => `z[${i}]`,
    activation: () => "sum",
    excess(tables) {
      const { currents, gains } = guardSpec(converter, guard as NonNullable<typeof guard>);
      const [{ slopes, limit }] = currents;
      tables.add("float", "slopes", slopes);
      const slope = guard?.delayed ? "(slopes[previous][i] + slopes[mode][i])" : "slopes[mode][i]";
      return [
        "float change = 0.0f, least, most, above, below;",
        "int i;",
        `for (i = 0; i < ${analog}; i++) change += ${slope} * z[i];`,
        `least = z[0] + change * ${floatLiteral(gains[0])};`,
        `most = z[0] + change * ${floatLiteral(gains[1])};`,
        `above = (least > most ? least : most) - ${floatLiteral(limit[1])};`,
        `below = ${floatLiteral(limit[0])} - (least > most ? most : least);`,
        "if (below > above) above = below;",
        "return above > 0.0f ? above : 0.0f;",
      ];
    },
    outerLoop: [
      `const float error = ${floatLiteral(vref)} - vo;`,
      `const float wanted = ${outerLoop.feedforward ? `io * (${gain}) + ` : ""}${floatLiteral(outerLoop.kp)} * error + integral;`,
      `const float iref = wanted > ${high} ? ${high} : wanted < ${low} ? ${low} : wanted;`,
      `if (!(wanted > ${high} && error > 0.0f) && !(wanted < ${low} && error < 0.0f)) integral += ${floatLiteral(outerLoop.ki * period)} * error;`,
    ],
  };
}
