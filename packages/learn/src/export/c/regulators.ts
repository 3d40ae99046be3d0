import type { Printer } from "./printer.js";
import { literalOf } from "./text.js";

export const feedforward: Printer<"feedforward"> = (
  { inputs, outputs, settings },
  { types, timesGain, read, model },
) => {
  const [vin] = model.conditions;
  const gain = {
    constant: settings.perIo,
    numerator: settings.perIoOverVin,
    share: inputs.share === 1 ? undefined : read(inputs.share),
    divisor: read(inputs.vin),
    least: vin.range[0],
  };
  return {
    prepare: [`const ${types.sum} feedforward = ${timesGain(read(inputs.io), gain)};`],
    signals: { [outputs.current]: "feedforward" },
  };
};

export const pi: Printer<"pi"> = (
  { inputs, outputs: { output }, settings },
  { types, accumulator, read },
) => {
  const { setPoint, measured, feedforward } = inputs;
  const {
    gains: [kp, ki],
    constant,
    widened,
    narrowed,
    saturated,
    error,
  } = accumulator([settings.kp, settings.kiPerPeriod]);
  const [low, high] = [settings.lowest, settings.highest].map(constant);
  return {
    fields: [
      { type: types.sum, name: "integral", about: "the outer loop's" },
      { type: types.value, name: output, about: "of the last step" },
    ],
    prepare: [
      `const ${types.sum} error = ${error(read(setPoint), read(measured), typeof setPoint === "number" ? 2 * setPoint : undefined)};`,
      `const ${types.sum} wanted = ${feedforward === 0 ? "" : `${widened(read(feedforward))} + `}${kp} * error + state->integral;`,
      `const ${types.value} ${output} = ${narrowed(`clamp(wanted, ${low}, ${high})`)};`,
    ],
    signals: { [output]: output },
    advance: [
      `if (!(wanted > ${high} && error > 0) && !(wanted < ${low} && error < 0)) {`,
      `  state->integral = ${saturated(`state->integral + ${ki} * error`)};`,
      "}",
      `state->${output} = ${output};`,
    ],
    kept: { [output]: { after: output } },
  };
};

export const sharing: Printer<"sharing"> = ({ phases, settings }, { types, encode, scaled, read }) => {
  const bound = literalOf(types.value)(encode(settings.most));
  /** A phase's current in the direction of iref. Rounding there is common to all phases, and so decays. */
  const forward = (k: number, current: string): string =>
    `${phases[k].direction < 0 ? "-" : ""}(${types.sum})${current}`;
  const total = phases.map((_, k) => forward(k, `trimmed${k}`)).join(" + ");
  return {
    fields: [
      {
        type: types.value,
        name: "trim",
        length: phases.length,
        about: "what the sharing loop adds to each phase's current",
      },
    ],
    prepare: phases.map(
      ({ current }, k) =>
        `const ${types.value} trimmed${k} = ${scaled(`((${types.sum})${read(current)} + state->trim[${k}])`, 1)};`,
    ),
    signals: Object.fromEntries(phases.map(({ current }, k) => [current, `trimmed${k}`])),
    advance: [
      `const ${types.sum} mean = ${scaled(`(${total})`, 1 / phases.length)};`,
      ...phases.flatMap(({ current, direction }, k) => [
        `const ${types.sum} trim${k} = (${types.sum})state->trim[${k}] ${direction < 0 ? "-" : "+"} ${scaled(`(${forward(k, read(current))} - mean)`, settings.gain)};`,
        `state->trim[${k}] = (${types.value})clamp(trim${k}, -${bound}, ${bound});`,
      ]),
    ],
    kept: Object.fromEntries(phases.map(({ current }, k) => [current, { added: `trim[${k}]` }])),
  };
};
