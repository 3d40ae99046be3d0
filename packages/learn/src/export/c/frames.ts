// Rotating frames, and the transforms into them and out of them. A frame's direction is (c, s), as fractions.
import type { Block } from "@fcsmpc/core-as";
import { short } from "@fcsmpc/expert/internal";
import type { Context, Printed, Printer } from "./printer.js";
import { literalOf, widened } from "./text.js";

/** A little over an eighth of a cycle, which is the most that a period may be. In radians. */
const MOST_ANGLE = 0.8;

export const fractionOf = ({ types, fraction }: Context, value: number): string =>
  literalOf(types.value)(value * fraction);

/** Declares the two parts of a vector, under the names of their signals. */
const vector = (
  { alpha, beta }: Record<"alpha" | "beta", string>,
  { types }: Context,
  parts: string[],
): Printed => ({
  prepare: [alpha, beta].map((name, i) => `const ${types.value} ${name} = ${parts[i]};`),
  signals: { [alpha]: alpha, [beta]: beta },
});

export const clarke: Printer<"clarke"> = ({ inputs, outputs }, context) => {
  const { types, scaled, read } = context;
  const [a, b, c] = [inputs.a, inputs.b, inputs.c].map(read);
  const wide = widened(types);
  return vector(outputs, context, [
    scaled(`(2 * ${wide}${a} - ${b} - ${c})`, 1 / 3),
    scaled(`(${wide}${b} - ${c})`, 1 / Math.sqrt(3)),
  ]);
};

export const park: Printer<"park"> = ({ inputs, outputs }, context) => {
  const { types, times, scaled, read } = context;
  const [c, s] = [inputs.cos, inputs.sin].map(read);
  const { prepare, signals } = vector(outputs, context, [
    `${times("along", c)} - ${times("ahead", s)}`,
    `${times("along", s)} + ${times("ahead", c)}`,
  ]);
  const given = `const ${types.value} along = ${scaled(read(inputs.direct), 1)}, ahead = ${scaled(read(inputs.quadrature), 1)};`;
  return { prepare: [given, ...prepare], signals };
};

/** Expressions for a factor on a frame's frequency, which stays below 2, and for a smaller angle than its own that it gains. */
type Drift = Partial<Record<"speed" | "slip", string>>;

/** Declares the cosine and the sine of a period's angle, as `${prefix}turn_c` and `${prefix}turn_s`. */
function turnOf(
  {
    inputs: { frequency },
    settings: { anglePerHertz },
  }: Block & { kind: "oscillator" | "pll" | "gridObserver" | "fluxObserver" },
  context: Context,
  prefix: string,
  { speed, slip }: Drift = {},
): string[] {
  const { types, times, scaled, read } = context;
  const constant = (x: number): string => fractionOf(context, x);
  const [given, largest] =
    typeof frequency === "number"
      ? [constant(anglePerHertz * frequency), anglePerHertz * frequency]
      : [scaled(read(frequency), anglePerHertz, { to: "fraction", most: MOST_ANGLE }), MOST_ANGLE];
  const [angle, square, most] = [`${prefix}angle`, `${prefix}square`, ((speed ?? slip) ? 2 : 1) * largest];
  /** Horner's form of cos (from n = 1) or of sin ÷ angle (from n = 2), up to the term that no longer counts. */
  function series(n: number, coefficient = 1): string {
    const next = -coefficient / (n * (n + 1));
    return n > 2 && Math.abs(next) * most ** (n + 1) < 1e-8
      ? constant(coefficient)
      : `(${constant(coefficient)} + ${times(square, series(n + 2, next))})`;
  }
  return [
    `const ${types.value} ${angle} = ${speed ? times(given, speed) : given}${slip ? ` + ${slip}` : ""}, ${square} = ${times(angle, angle)};`,
    `const ${types.value} ${prefix}turn_c = ${series(1)}, ${prefix}turn_s = ${times(angle, series(2))};`,
  ];
}

/** A frame that turns by itself. */
export function turning(
  block: Block & { kind: "oscillator" | "pll" | "fluxObserver" },
  context: Context,
  drift?: Drift,
): Required<Omit<Printed, "kept" | "about" | "checks" | "entry" | "constantBytes">> {
  const [
    { outputs },
    {
      types: { value },
      fraction,
      times,
    },
  ] = [block, context];
  const constant = (x: number): string => fractionOf(context, x);
  const about = `its direction in the next step${fraction > 1 ? `, times ${fraction}` : ""}`;
  return {
    fields: [
      { type: value, name: "frame", length: 2, about, reset: drift?.speed ? undefined : [constant(1)] },
    ],
    helpers: `/* One step of Newton's method towards a length of 1. */
static inline void normalize(${value} *c, ${value} *s) {
  const ${value} gap = (${constant(1)} - ${times("*c", "*c")} - ${times("*s", "*s")}) / 2;
  *c += ${times("*c", "gap")};
  *s += ${times("*s", "gap")};
}

`,
    prepare: [`${value} c = state->frame[0], s = state->frame[1];`],
    signals: { [outputs.cos]: "c", [outputs.sin]: "s" },
    advance: [
      ...turnOf(block, context, "", drift),
      `state->frame[0] = ${times("c", "turn_c")} - ${times("s", "turn_s")};`,
      `state->frame[1] = ${times("c", "turn_s")} + ${times("s", "turn_c")};`,
      "normalize(&state->frame[0], &state->frame[1]);",
    ],
  };
}

export const oscillator: Printer<"oscillator"> = (block, context) => ({
  ...turning(block, context),
  about: ["The frame is that of an oscillator of its own, which lies along phase a after a reset."],
});

export const pll: Printer<"pll"> = (block, context) => {
  const { types, times, scaled, read } = context;
  const constant = (x: number): string => fractionOf(context, x);
  const { amplitude, most, leastLock, mostLock, kp, kiPerPeriod, mostSlip } = block.settings;
  const frame = turning(block, context, { speed: "speed" });
  const [alpha, beta] = [block.inputs.alpha, block.inputs.beta].map((part) =>
    scaled(read(part), 1 / amplitude, { to: "fraction", most }),
  );
  const slip = `state->slip + ${times(constant(kiPerPeriod), "lag")}`;
  return {
    ...frame,
    about: [
      "The frame is that of the measured grid voltage, whose phases must come in the order a, b, c. It is set when that",
      `voltage first lies between ${100 * leastLock}% and ${100 * mostLock}% of ${amplitude} V; until then the reference is 0. From then on a phase-locked`,
      `loop follows it, within ${100 * mostSlip}% of the frequency, and coasts through a sag. It does not detect islanding.`,
    ],
    fields: [
      ...frame.fields,
      { type: types.value, name: "slip", about: "the grid's relative error of frequency, in the same unit" },
    ],
    prepare: [
      ...frame.prepare,
      `const ${types.value} grid_c = ${alpha}, grid_s = ${beta};`,
      `if (${times("c", "c")} + ${times("s", "s")} < ${constant(0.5)}) {`,
      `  const ${types.value} square = ${times("grid_c", "grid_c")} + ${times("grid_s", "grid_s")};`,
      `  if (square > ${constant(leastLock * leastLock)} && square < ${constant(mostLock * mostLock)}) {`,
      "    c = grid_c;",
      "    s = grid_s;",
      "    for (int i = 0; i < 5; i++) normalize(&c, &s);",
      "  }",
      "}",
    ],
    advance: [
      `const ${types.value} lag = ${times("grid_s", "c")} - ${times("grid_c", "s")};`,
      `state->slip = (${types.value})clamp(${slip}, ${constant(-mostSlip)}, ${constant(mostSlip)});`,
      `const ${types.value} speed = ${constant(1)} + state->slip + ${times(constant(kp), "lag")};`,
      ...frame.advance,
    ],
  };
};

export const gridObserver: Printer<"gridObserver"> = (block, context) => {
  const [{ inputs, outputs, settings }, { types, times, scaled, read }] = [block, context];
  /** A voltage, plus or minus the drop of a current across the grid's impedance. */
  function shifted(parts: string[], sign: 1 | -1, current: (string | number)[]): string[] {
    const [alpha, beta] = current.map(read);
    const [r, x] = [sign * settings.resistance, sign * settings.reactance];
    return [
      [parts[0], scaled(alpha, r), scaled(beta, -x)],
      [parts[1], scaled(beta, r), scaled(alpha, x)],
    ].map((terms) => scaled(`(${widened(types)}${terms.join(" + ")})`, 1));
  }
  const measured = shifted([inputs.voltageAlpha, inputs.voltageBeta].map(read), -1, [
    inputs.currentAlpha,
    inputs.currentBeta,
  ]);
  const [alpha, beta] = shifted(["source0", "source1"], 1, [inputs.referenceAlpha, inputs.referenceBeta]);
  const [one, gain] = [1, settings.gain].map((value) => fractionOf(context, value));
  return {
    about: [
      `The feature vg is an estimate of that voltage's fundamental, for a grid of ${short(settings.resistance)} + ${short(settings.reactance)}j ohm behind the sensor.`,
    ],
    fields: [
      {
        type: types.value,
        name: "source",
        length: 2,
        about: "the grid's voltage behind its impedance, in the next step",
      },
    ],
    prepare: [
      `const ${types.value} pull = state->source[0] == 0 && state->source[1] == 0 ? ${one} : ${gain};`,
      ...measured.map(
        (part, i) =>
          `const ${types.value} source${i} = state->source[${i}] + ${times(`(${part} - state->source[${i}])`, "pull")};`,
      ),
      `const ${types.value} terminal0 = ${alpha}, terminal1 = ${beta};`,
    ],
    signals: { [outputs.alpha]: "terminal0", [outputs.beta]: "terminal1" },
    advance: [
      ...turnOf(block, context, "source_"),
      `state->source[0] = ${scaled(`(${times("source0", "source_turn_c")} - ${times("source1", "source_turn_s")})`, 1)};`,
      `state->source[1] = ${scaled(`(${times("source0", "source_turn_s")} + ${times("source1", "source_turn_c")})`, 1)};`,
    ],
  };
};

export const rotor: Printer<"rotor"> = ({ inputs, outputs, settings: { voltsPerHertz } }, context) => {
  const { types, times, scaled, read } = context;
  const { frequency, fluxCos, fluxSin } = inputs;
  const emf =
    typeof frequency === "number" ? read(voltsPerHertz * frequency) : scaled(read(frequency), voltsPerHertz);
  const [cos, sin] = [fluxCos, fluxSin].map((part) => scaled(read(part), 1, { to: "fraction", most: 1 }));
  const { prepare, signals } = vector(outputs, context, [times("emf", "c"), times("emf", "s")]);
  return {
    about: [
      "The frame is that of the EMF, a quarter of a cycle ahead of the magnet's flux. So the reference along the frame",
      "is iq, and that ahead of it is MINUS id. The EMF is worked out from the rotor's angle, the frequency and the flux.",
    ],
    prepare: [`const ${types.value} c = -${sin}, s = ${cos}, emf = ${emf};`, ...prepare],
    signals: { ...signals, [outputs.cos]: "c", [outputs.sin]: "s" },
  };
};
