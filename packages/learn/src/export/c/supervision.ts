import { LIMITS } from "@fcsmpc/core-as";
import type { Printer } from "./printer.js";

export const ramp: Printer<"ramp"> = (
  { inputs: { setPoint, measured }, outputs, settings: { nominal, lowest, highest, step } },
  { suffix, types, accumulator, scaled, unusable, read },
) => {
  // A period's step may be finer than a value.
  const { increment, widened, narrowed } = accumulator([1]);
  const isInput = typeof setPoint === "string";
  const setter = `void $_set_reference${suffix}($_state *state, ${types.value} volts)`;
  const goal = widened(`(${types.sum})${isInput ? "state->set_point" : read(setPoint)}`);
  const start = widened(`clamp(${read(measured)}, ${read(0)}, ${read(highest)})`);
  return {
    fields: [
      ...(isInput
        ? [
            {
              type: types.value,
              name: "set_point",
              about: "what the reference moves to",
              reset: [read(nominal)],
              lasts: true,
            },
          ]
        : []),
      { type: types.sum, name: "ramp", about: "the reference, as finely as it moves" },
      { type: types.value, name: outputs.reference, about: "of the last step" },
      { type: "uint32_t", name: "started", about: "0 until the ramp has begun" },
    ],
    prepare: [
      `const ${types.sum} from = state->started ? state->ramp : ${start};`,
      `const ${types.sum} ramp = clamp(${goal}, from - ${increment(step)}, from + ${increment(step)});`,
      `const ${types.value} reference = ${narrowed("ramp")};`,
    ],
    signals: { [outputs.reference]: "reference", [outputs.share]: `(${scaled("reference", 1 / nominal)})` },
    advance: ["state->ramp = ramp;", `state->${outputs.reference} = reference;`, "state->started = 1;"],
    kept: { [outputs.reference]: { after: outputs.reference } },
    about:
      step < highest
        ? [
            `Its reference starts from the measured ${measured}, and moves to the set-point by ${Number(step.toPrecision(4))} V a period.`,
          ]
        : [],
    entry: isInput
      ? {
          declaration: `/*
 * Changes the set-point. A value outside ${lowest} to ${highest} V counts as the nearer end${unusable ? ", and a NaN or an infinity is ignored" : ""}.
 * $_reset goes back to ${nominal} V, so call this again after each reset.
 */
${setter};

`,
          source: `${setter} {
${unusable ? `  if (${unusable("volts")}) return;\n` : ""}  state->set_point = (${types.value})clamp(volts, ${read(lowest)}, ${read(highest)});
}

`,
        }
      : undefined,
  };
};

export const trip: Printer<"trip"> = (
  { inputs, settings: { lowest, highest }, fault, latches },
  { read, unusable, model },
) => {
  const value = read(inputs.measured);
  const unit = model.features.find(({ name }) => name === inputs.measured)?.unit;
  const sides = [
    { level: lowest, sign: "<", word: "below" },
    { level: highest, sign: ">", word: "above" },
  ].filter(({ level }) => Math.abs(level) < LIMITS.feature);
  const beyond = sides.map(({ level, sign }) => `${value} ${sign} ${read(level)}`).join(" || ");
  const when = `${inputs.measured} is ${sides.map(({ level, word }) => `${word} ${level} ${unit}`).join(" or ")}`;
  return {
    prepare: [],
    signals: {},
    fields: latches
      ? [
          {
            type: "uint32_t",
            name: "tripped",
            about: "1 from a trip that latches until a reset",
            lasts: true,
          },
        ]
      : [],
    checks: (restart) => [
      ...(unusable ? [`if (${unusable(value)}) return $_FAULT;`] : []),
      ...(latches
        ? [`if (${beyond}) state->tripped = 1; /* ${fault} */`, "if (state->tripped) return $_FAULT;"]
        : [
            `if (${beyond}) { /* ${fault} */`,
            ...restart.map((line) => `  ${line}`),
            "  return $_FAULT;",
            "}",
          ]),
    ],
    about: [
      latches
        ? `Once ${when}, it returns $_FAULT until $_reset: turn ALL gates off.`
        : `While ${when}, it returns $_FAULT: turn ALL gates off. Then it starts afresh.`,
    ],
  };
};
