// The rotating frame of an inverter's step: its direction is (c, s), and the reference is given in it.
import type { Inverter } from "@fcsmpc/expert";
import { modelOf } from "@fcsmpc/expert/internal";
import type { Dialect } from "./dialect.js";
import type { Step } from "./step.js";
import { literalOf } from "./text.js";

export interface Frame extends Pick<Step, "about" | "fields" | "helpers" | "reset" | "prepare" | "advance"> {
  kind: "oscillator" | "grid" | "rotor";
}

/** The phase-locked loop's natural frequency as a share of the grid's, its damping, and how far it follows the frequency. */
const PLL = { bandwidth: 0.3, damping: 0.7, mostSlip: 0.1 };
/** Each part of the grid's voltage stops at this share of the nominal one, so that its square fits a fraction. */
const MOST_GRID = 1.4;
/** A little over an eighth of a cycle, which is the most that a period may be. In radians. */
const MOST_ANGLE = 0.8;

/** A frame that turns by itself. `speed` is an expression for a factor on its frequency, which stays below 2. */
function oscillator(
  inverter: Inverter,
  { types, fraction, times, scaled }: Dialect,
  speed?: string,
): Omit<Frame, "kind" | "about"> {
  const { value } = types;
  const constant = (x: number): string => literalOf(value)(x * fraction);
  const perHertz = 2 * Math.PI * inverter.period;
  const isGiven = modelOf(inverter).layout.frequency !== undefined;
  const angle = isGiven
    ? scaled("in->frequency", perHertz, { to: "fraction", most: MOST_ANGLE })
    : constant(perHertz * inverter.nominal.frequency);
  const most = (speed ? 2 : 1) * (isGiven ? MOST_ANGLE : perHertz * inverter.nominal.frequency);
  /** Horner's form of cos (from n = 1) or of sin ÷ angle (from n = 2), up to the term that no longer counts. */
  function series(n: number, coefficient = 1): string {
    const next = -coefficient / (n * (n + 1));
    return n > 2 && Math.abs(next) * most ** (n + 1) < 1e-8
      ? constant(coefficient)
      : `(${constant(coefficient)} + ${times("square", series(n + 2, next))})`;
  }
  return {
    fields: [
      `${value} frame[2]; /* its direction in the next step${fraction > 1 ? `, times ${fraction}` : ""} */`,
    ],
    helpers: `/* One step of Newton's method towards a length of 1. */
static inline void normalize(${value} *c, ${value} *s) {
  const ${value} gap = (${constant(1)} - ${times("*c", "*c")} - ${times("*s", "*s")}) / 2;
  *c += ${times("*c", "gap")};
  *s += ${times("*s", "gap")};
}

`,
    reset: [`state->frame[0] = ${constant(1)};`, "state->frame[1] = 0;"],
    prepare: [`${value} c = state->frame[0], s = state->frame[1];`],
    advance: [
      `const ${value} angle = ${speed ? times(angle, speed) : angle}, square = ${times("angle", "angle")};`,
      `const ${value} turn_c = ${series(1)}, turn_s = ${times("angle", series(2))};`,
      `state->frame[0] = ${times("c", "turn_c")} - ${times("s", "turn_s")};`,
      `state->frame[1] = ${times("c", "turn_s")} + ${times("s", "turn_c")};`,
      "normalize(&state->frame[0], &state->frame[1]);",
    ],
  };
}

/** The error is not divided by the voltage, so in a sag the loop slows down, and at zero it coasts. */
function gridFrame(inverter: Inverter, dialect: Dialect, nominal: number): Frame {
  const { types, fraction, times, scaled } = dialect;
  const constant = (x: number): string => literalOf(types.value)(x * fraction);
  const { bandwidth, damping, mostSlip } = PLL;
  const angle = 2 * Math.PI * inverter.period * inverter.nominal.frequency;
  const turning = oscillator(inverter, dialect, "speed");
  const [alpha, beta] = ["alpha", "beta"].map((axis) =>
    scaled(`vg_${axis}`, 1 / nominal, { to: "fraction", most: MOST_GRID }),
  );
  const slip = `state->slip + ${times(constant(bandwidth * bandwidth * angle), "lag")}`;
  return {
    kind: "grid",
    about: [
      "The frame is that of the measured grid voltage, whose phases must come in the order a, b, c. It is set when that",
      `voltage first lies between 50% and 135% of ${nominal} V; until then the reference is 0. From then on a phase-locked`,
      `loop follows it, within ${100 * mostSlip}% of the frequency, and coasts through a sag. It does not detect islanding.`,
    ],
    fields: [
      ...turning.fields,
      `${types.value} slip; /* the grid's relative error of frequency, in the same unit */`,
    ],
    helpers: turning.helpers,
    reset: ["state->frame[0] = state->frame[1] = state->slip = 0;"],
    prepare: [
      ...turning.prepare,
      `const ${types.value} grid_c = ${alpha}, grid_s = ${beta};`,
      `if (${times("c", "c")} + ${times("s", "s")} < ${constant(0.5)}) {`,
      `  const ${types.value} square = ${times("grid_c", "grid_c")} + ${times("grid_s", "grid_s")};`,
      `  if (square > ${constant(0.5 * 0.5)} && square < ${constant(1.35 * 1.35)}) {`,
      "    c = grid_c;",
      "    s = grid_s;",
      "    for (int i = 0; i < 5; i++) normalize(&c, &s);",
      "  }",
      "}",
    ],
    advance: [
      `const ${types.value} lag = ${times("grid_s", "c")} - ${times("grid_c", "s")};`,
      `state->slip = (${types.value})clamp(${slip}, ${constant(-mostSlip)}, ${constant(mostSlip)});`,
      `const ${types.value} speed = ${constant(1)} + state->slip + ${times(constant(2 * damping * bandwidth), "lag")};`,
      ...turning.advance,
    ],
  };
}

function rotorFrame(inverter: Inverter, { types, encode, times, scaled }: Dialect, flux: number): Frame {
  const perHertz = 2 * Math.PI * flux;
  const emf =
    modelOf(inverter).layout.frequency === undefined
      ? literalOf(types.value)(encode(perHertz * inverter.nominal.frequency))
      : scaled("in->frequency", perHertz);
  const unit = { to: "fraction", most: 1 } as const;
  return {
    kind: "rotor",
    about: [
      "The frame is that of the EMF, a quarter of a cycle ahead of the magnet's flux. So the reference along the frame",
      "is iq, and that ahead of it is MINUS id. The EMF is worked out from the rotor's angle, the frequency and the flux.",
    ],
    fields: [],
    helpers: "",
    reset: [],
    prepare: [
      `const ${types.value} c = -${scaled("in->rotor_sin", 1, unit)}, s = ${scaled("in->rotor_cos", 1, unit)};`,
      `const ${types.value} emf = ${emf}, vg_alpha = ${times("emf", "c")}, vg_beta = ${times("emf", "s")};`,
    ],
    advance: [],
  };
}

export function frameOf(inverter: Inverter, dialect: Dialect): Frame {
  const { flux, nominal } = inverter;
  if (flux) return rotorFrame(inverter, dialect, flux);
  if (nominal.vg) return gridFrame(inverter, dialect, nominal.vg);
  return {
    kind: "oscillator",
    about: ["The frame is that of an oscillator of its own, which lies along phase a after a reset."],
    ...oscillator(inverter, dialect),
  };
}
