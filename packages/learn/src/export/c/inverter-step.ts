// The step of an inverter: the Clarke transform, and a reference that rotates with a frame.
import type { Inverter } from "@fcsmpc/expert";
import { episodeOf, firstPoint, modelOf, PHASES, turnedBy, unitVector } from "@fcsmpc/expert/internal";
import type { Policy } from "../../policy/policy.js";
import type { Dialect } from "./dialect.js";
import { frameOf } from "./frame.js";
import { type Step, TESTED_STEPS } from "./step.js";
import { indented, literalOf, range, type Tables, widened } from "./text.js";

/** A field of `$_inputs`. */
interface Input {
  name: string;
  /** An array's length. */
  length?: number;
  about: string;
  /** Its values in the self-test, from the features and the frame's direction. */
  from(z: readonly number[], frame: readonly [number, number]): number[];
}

export function inverterStep(inverter: Inverter, policy: Policy, dialect: Dialect): Step {
  const { suffix, types, encode, times, scaled, unusable } = dialect;
  const { features, layout, steadyFeatures } = modelOf(inverter);
  const frame = frameOf(inverter, dialect);
  const { quantity: reference, unit } = features[layout.reference];
  const vectors = range(layout.frequency ?? layout.vin).filter((i) => i % 2 === 0);
  const measured = vectors.filter(
    (i) => i !== layout.reference && !(i === layout.source && frame.kind === "rotor"),
  );
  // The endings keep a state's name apart from C's own words.
  const nameOf = (i: number): string => features[i].quantity;
  const isFlux = (i: number): boolean => features[i].unit === "Wb";
  const fieldOf = (i: number): string => `${nameOf(i)}_${isFlux(i) ? "alpha_beta" : "abc"}`;

  const vectorInput = (i: number): Input =>
    isFlux(i)
      ? {
          name: fieldOf(i),
          length: 2,
          about: "Wb; read as if measured, so it needs an observer of yours",
          from: (z) => z.slice(i, i + 2),
        }
      : {
          name: fieldOf(i),
          length: 3,
          about: features[i].unit === "V" ? "V, against any one point" : "A, positive away from the bridge",
          // What the phases have in common must not count.
          from: (z) => PHASES.map(([x, y]) => x * z[i] + y * z[i + 1] + 0.1 * features[i].rating),
        };
  const [alpha, beta, { frequency }] = [layout.reference, layout.reference + 1, layout];
  const rotor: Input[] = [
    {
      name: "rotor_cos",
      about: "of the electrical angle from phase a to the magnet's flux",
      from: (_, [, s]) => [s],
    },
    { name: "rotor_sin", about: "of the same angle", from: (_, [c]) => [-c] },
  ];
  const inputs: Input[] = [
    ...measured.map(vectorInput),
    { name: "vin", about: "V, across the whole DC link", from: (z) => [z[layout.vin]] },
    {
      name: reference,
      about: `${unit}, peak: the set-point along the frame`,
      from: (z, [c, s]) => [z[alpha] * c + z[beta] * s],
    },
    {
      name: `${reference}Q`,
      about: `${unit}, peak: a quarter of a cycle ahead of it`,
      from: (z, [c, s]) => [z[beta] * c - z[alpha] * s],
    },
    ...(frequency === undefined
      ? []
      : [{ name: "frequency", about: "Hz, electrical", from: (z: readonly number[]) => [z[frequency]] }]),
    ...(frame.kind === "rotor" ? rotor : []),
  ];

  function clarke(i: number): string[] {
    const [a, b, c] = range(3).map((phase) => `in->${fieldOf(i)}[${phase}]`);
    const wide = widened(types);
    const parts = isFlux(i)
      ? [a, b]
      : [scaled(`(2 * ${wide}${a} - ${b} - ${c})`, 1 / 3), scaled(`(${wide}${b} - ${c})`, 1 / Math.sqrt(3))];
    return ["alpha", "beta"].map((axis, k) => `const ${types.value} ${nameOf(i)}_${axis} = ${parts[k]};`);
  }
  const checks = inputs.flatMap(({ name, length }) => {
    const values = length ? range(length).map((k) => `in->${name}[${k}]`) : [`in->${name}`];
    return unusable ? `if (${values.map(unusable).join(" || ")}) return $_FAULT;` : [];
  });

  function selfTest(tables: Tables): string[] {
    const { period, nominal } = inverter;
    const profile = { t: [0], vin: [nominal.vin], [`${reference}Q`]: [0.1 * features[alpha].rating] };
    const steady = steadyFeatures(firstPoint(inverter, episodeOf(inverter, { duration: period, profile })));
    const angles = range(TESTED_STEPS).map(
      (step) => (frame.kind === "oscillator" ? 0 : 2) + 2 * Math.PI * nominal.frequency * period * step,
    );
    const rows = angles.map((angle) => turnedBy(steady, vectors, angle));
    const given = rows.map((z, step) => inputs.flatMap(({ from }) => from(z, unitVector(angles[step]))));
    tables.add(
      types.value,
      "measured",
      given.map((row) => row.map(encode)),
    );
    tables.add(
      types.value,
      "expected",
      rows.map((row) => row.map(encode)),
    );
    tables.add(
      types.value,
      "tolerances",
      features.map(({ rating }) => Math.max(encode(1e-3 * rating), types.value === "float" ? 0 : 4)),
    );
    let place = 0;
    const next = (): string => `m[${place++}]`;
    const initializer = inputs.map(({ length }) =>
      length ? `{${range(length).map(next).join(", ")}}` : next(),
    );
    return [
      "/* Some periods in steady state: a step must make the model's features from the phases, and give the mode for those. */",
      `for (i = 0; i < ${TESTED_STEPS}; i++) {`,
      `  const ${types.value} *m = measured[i];`,
      `  const $_inputs in = {${initializer.join(", ")}};`,
      `  const int mode = $_step${suffix}(&state, &in);`,
      `  failures += mode == $_FAULT || mode != $_decide${suffix}(state.z) || mode != state.previous_mode;`,
      `  for (int j = 0; j < ${features.length}; j++) {`,
      "    failures += state.z[j] > expected[i][j] + tolerances[j] || state.z[j] < expected[i][j] - tolerances[j];",
      "  }",
      "}",
    ];
  }

  const eachFeature = range(policy.featureNames.length);
  const fields = inputs.map(
    ({ name, length, about }) => `${types.value} ${name}${length ? `[${length}]` : ""}; /* ${about} */`,
  );
  return {
    polarity:
      inverter.bridge === "two-level"
        ? [
            "Check their polarity: 1 must put a phase on the positive rail (P), and 0 on the negative one (N).",
          ]
        : [
            "Check their polarity: a phase's two gates must put it on the positive rail (P) at 1 1, on the neutral",
            "point (O) at 0 1, and on the negative rail (N) at 0 0. No mode takes a phase straight between N and P,",
            "if previous_mode is the mode that the bridge was last given. A reset takes that to be mode 0, NNN.",
          ],
    declarations: `/* One period's measurements and set-points. Phases come in the order a, b, c. */
#define $_PHASES 3
typedef struct {
${indented(fields)}
} $_inputs;

`,
    fields: [...frame.fields, `${types.value} z[$_FEATURES]; /* the features of the last step */`],
    stateBytes: 4 * ({ rotor: 0, oscillator: 2, grid: 3 }[frame.kind] + eachFeature.length + 2),
    about: [
      "The whole controller: the mode to apply. It does the Clarke transform, and makes the rotating reference.",
      ...frame.about,
    ],
    parameters: "const $_inputs *in",
    helpers: dialect.vectorHelpers + frame.helpers,
    reset: [...frame.reset, ...eachFeature.map((i) => `state->z[${i}] = ${literalOf(types.value)(0)};`)],
    prepare: [
      ...checks,
      ...measured.flatMap(clarke),
      ...frame.prepare,
      `const ${types.value} along = ${scaled(`in->${reference}`, 1)}, ahead = ${scaled(`in->${reference}Q`, 1)};`,
      `const ${types.value} ${reference}_alpha = ${times("along", "c")} - ${times("ahead", "s")};`,
      `const ${types.value} ${reference}_beta = ${times("along", "s")} + ${times("ahead", "c")};`,
    ],
    features: [
      ...vectors.flatMap((i) => [`${nameOf(i)}_alpha`, `${nameOf(i)}_beta`]),
      ...(frequency === undefined ? [] : ["in->frequency"]),
      "in->vin",
    ],
    advance: [...frame.advance, ...eachFeature.map((i) => `state->z[${i}] = z[${i}];`)],
    work: { kind: frame.kind, parts: measured.length },
    selfTest,
  };
}
