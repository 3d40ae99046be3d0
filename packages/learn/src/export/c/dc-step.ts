// The step of a DC-DC converter: a voltage loop makes iref.

import { type Converter, type Mode, simulate } from "@fcsmpc/expert";
import { coefficientsOf, modelOf, profileThrough, rolesOf, termNames } from "@fcsmpc/expert/internal";
import type { Policy } from "../../policy/policy.js";
import { rowsOf } from "../rollouts.js";
import type { Dialect } from "./dialect.js";
import { type Step, TESTED_STEPS } from "./step.js";
import { floatLiteral, type Tables, TYPE_BYTES } from "./text.js";

/** Such as "vin - vo". */
function inductorVoltage(converter: Converter, mode: Mode): string {
  const names = termNames(converter);
  const terms = coefficientsOf(converter, mode)
    [rolesOf(converter).current].map((factor, i) => ({ factor, name: names[i] }))
    .filter(({ factor }) => factor !== 0)
    .sort((a, b) => b.factor - a.factor)
    .map(
      ({ factor, name }) =>
        `${factor < 0 ? "-" : "+"} ${Math.abs(factor) === 1 ? "" : `${Math.abs(factor)} `}${name}`,
    );
  return terms.join(" ").replace(/^\+ /, "") || "0";
}

/** The loop that trims the currents of parallel phases. Its trims stand in the order of the phases. */
function sharingLoop(
  converter: Converter,
  { types, encode, scaled }: Dialect,
): { phases: number[]; advance: string[] } {
  const { directions = [], gain = 0, most = 0 } = modelOf(converter).sharing ?? {};
  const phases = [...directions.keys()].filter((i) => directions[i] !== 0);
  const bound = types.value === "float" ? floatLiteral(most) : encode(most);
  if (phases.length === 0) return { phases, advance: [] };
  /** A phase's current in the direction of iref. Rounding there is common to all phases, and so decays. */
  const forward = (row: string, i: number): string =>
    `${directions[i] < 0 ? "-" : ""}(${types.sum})${row}[${i}]`;
  const total = phases.map((i) => forward("z", i)).join(" + ");
  const lines = [
    `const ${types.sum} mean = ${scaled(`(${total})`, 1 / phases.length)};`,
    `${types.sum} trim;`,
    ...phases.flatMap((i, k) => [
      `trim = (${types.sum})state->trim[${k}] ${directions[i] < 0 ? "-" : "+"} ${scaled(`(${forward("x", i)} - mean)`, gain)};`,
      `state->trim[${k}] = (${types.value})(trim > ${bound} ? ${bound} : trim < -${bound} ? -${bound} : trim);`,
    ]),
  ];
  return { phases, advance: ["{", ...lines.map((line) => `  ${line}`), "}"] };
}

export function dcStep(converter: Converter, policy: Policy, dialect: Dialect): Step {
  const { suffix, types, encode, outerLoop, scaled } = dialect;
  const { phases, advance } = sharingLoop(converter, dialect);
  const { period, limits, states, modes } = converter;
  const { name: current, target } = states[rolesOf(converter).current];
  function selfTest(tables: Tables): string[] {
    const episode = {
      duration: TESTED_STEPS * period,
      start: "cold" as const,
      profile: profileThrough(converter, [{}], 0),
    };
    const startUp = rowsOf(simulate(converter, policy, episode).trace, states.length + 3);
    tables.add(
      types.value,
      "start_up",
      startUp.map((row) => row.map(encode)),
    );
    const tolerance = encode(1e-3 * (limits.iref[1] - limits.iref[0]));
    const remembers = policy.featureNames.length > states.length + 3;
    return [
      "/* The first periods of a cold start: the outer loop must give the simulator's iref, and a step the mode for that. */",
      `for (i = 0; i < ${TESTED_STEPS}; i++) {`,
      `  const ${types.value} *z = start_up[i], tolerance = ${types.value === "float" ? floatLiteral(tolerance) : Math.max(tolerance, 2)};`,
      `  ${types.value} seen[$_FEATURES];`,
      "  int j, mode;",
      "  for (j = 0; j < $_STATES + 3; j++) seen[j] = z[j];",
      ...phases.map((i, k) => `  seen[${i}] += state.trim[${k}];`),
      ...(remembers ? [`  seen[$_FEATURES - 1] = (${types.value})state.previous_mode;`] : []),
      `  mode = $_step${suffix}(&state, z, z[$_STATES + 1], z[$_STATES + 2]);`,
      "  seen[$_STATES] = state.iref;",
      `  failures += mode == $_FAULT || mode != $_decide${suffix}(seen) || mode != state.previous_mode;`,
      "  failures += state.iref > z[$_STATES] + tolerance || state.iref < z[$_STATES] - tolerance;",
      "}",
    ];
  }
  return {
    polarity: [
      `Check their polarity: your wiring must put these voltages across the inductor of ${current}.`,
      ...modes.map(
        (mode, i) => `  mode ${i}, gates ${mode.gates.join(" ")}: ${inductorVoltage(converter, mode)}`,
      ),
    ],
    declarations: "",
    fields: [
      `${types.sum} integral; /* the outer loop's */`,
      `${types.value} iref; /* of the last step */`,
      ...(phases.length > 0
        ? [`${types.value} trim[${phases.length}]; /* what the sharing loop adds to each phase's current */`]
        : []),
    ],
    stateBytes: TYPE_BYTES[types.sum] === 8 ? 24 + 8 * Math.floor(phases.length / 2) : 16 + 4 * phases.length,
    about: [
      `The whole controller, outer loop included: the mode to apply, from x = {${states.map(({ name }) => name).join(", ")}}.`,
      ...(target.iref < 0 ? [`${current} follows -iref: it is negative while power flows to the load.`] : []),
    ],
    parameters: `const ${types.value} x[], ${types.value} vin, ${types.value} io`,
    helpers: "",
    reset: ["state->integral = 0;", "state->iref = 0;", ...phases.map((_, k) => `state->trim[${k}] = 0;`)],
    prepare: [
      `const ${types.value} vo = x[${rolesOf(converter).output}];`,
      `${types.sum} integral = state->integral;`,
      ...outerLoop(converter),
    ],
    features: [
      ...states.map((_, i) =>
        phases.includes(i)
          ? scaled(`((${types.sum})x[${i}] + state->trim[${phases.indexOf(i)}])`, 1)
          : `x[${i}]`,
      ),
      "iref",
      "vin",
      "io",
    ],
    advance: ["state->integral = integral;", "state->iref = iref;", ...advance],
    work: { kind: "voltageLoop", parts: phases.length },
    selfTest,
  };
}
