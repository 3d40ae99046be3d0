// The blocks of a drive: the rotor's frame, the flux observer, and the currents for a torque.
import type { Block } from "@fcsmpc/core-as";
import { short } from "@fcsmpc/expert/internal";
import { fractionOf, turning } from "./frames.js";
import type { Context, Printer } from "./printer.js";
import { indented, Tables } from "./text.js";

/** A fraction stays below 4, and a divisor above this. */
const [MOST_FRACTION, LEAST_DIVISOR] = [3.9, 1e-3];

/** Declares the measured current's parts in the frame (c, s). */
function inFrame(
  { inputs, outputs }: Block & { kind: "dq" | "fluxObserver" },
  { types, times, read }: Context,
): string {
  const [alpha, beta] = [inputs.alpha, inputs.beta].map(read);
  return `const ${types.value} ${outputs.direct} = ${times(alpha, "c")} + ${times(beta, "s")}, ${outputs.quadrature} = ${times(beta, "c")} - ${times(alpha, "s")};`;
}

const named = (...names: string[]): Record<string, string> =>
  Object.fromEntries(names.map((name) => [name, name]));

export const dq: Printer<"dq"> = (block, context) => {
  const [{ inputs, outputs }, { types, scaled, read }] = [block, context];
  const [cos, sin] = [inputs.cos, inputs.sin].map((part) =>
    scaled(read(part), 1, { to: "fraction", most: 1 }),
  );
  return {
    prepare: [`const ${types.value} c = ${cos}, s = ${sin};`, inFrame(block, context)],
    signals: named(outputs.direct, outputs.quadrature),
  };
};

export const fluxObserver: Printer<"fluxObserver"> = (block, context) => {
  const [{ outputs, settings }, { types, times, scaled, quotient, read }] = [block, context];
  const { nominal, magnetizing, gain, least, mostSlip } = settings;
  const constant = (x: number): string => fractionOf(context, x);
  const frame = turning(block, context, { slip: "slip" });
  const [growth, push] = [outputs.direct, outputs.quadrature].map((part) =>
    scaled(part, gain / magnetizing, { to: "fraction", most: 1 }),
  );
  return {
    ...frame,
    about: [
      "It estimates the rotor's flux from the currents and the frequency, and starts from none after a reset. So reset it only",
      "when the machine has been without current for a few of its rotor's time constants.",
    ],
    fields: [
      ...frame.fields,
      {
        type: types.value,
        name: "magnetized",
        about: "the flux as a share of its set-point, in the same unit",
      },
    ],
    prepare: [...frame.prepare, inFrame(block, context)],
    signals: {
      ...named(outputs.direct, outputs.quadrature),
      [outputs.cos]: times(read(1), "c"),
      [outputs.sin]: times(read(1), "s"),
      [outputs.flux]: times(read(nominal), "state->magnetized"),
    },
    advance: [
      `const ${types.value} grown = state->magnetized + (${growth} - ${times(constant(gain), "state->magnetized")});`,
      `state->magnetized = (${types.value})clamp(grown, 0, ${constant(2)});`,
      `const ${types.sum} lead = ${quotient(push, `(grown > ${constant(least)} ? state->magnetized : ${constant(least)})`)};`,
      `const ${types.value} slip = (${types.value})clamp(lead, ${constant(-mostSlip)}, ${constant(mostSlip)});`,
      ...frame.advance,
    ],
  };
};

export const references: Printer<"references"> = ({ inputs, outputs, settings, table }, context) => {
  const { types, times, scaled, quotient, quotientHelper, encode, read, model } = context;
  const { hertzPerVolt, perFlux, perDirect, least, forcing, forcingPerFlux, most } = settings;
  const [{ value, sum }, [{ nominal: vin }], [[highest]]] = [types, model.conditions, table];
  const [rows, columns, perAmp] = [table.length, table[0].length - 1, highest / most];
  const tables = new Tables();
  tables.add(
    value,
    "envelope",
    table.map((row) => row.map(encode)),
  );
  const fraction = (given: string, factor: number, top = MOST_FRACTION): string =>
    scaled(given, factor, { to: "fraction", most: top });
  const divisor = (name: string, given: string, floor = LEAST_DIVISOR): string =>
    `const ${sum} ${name}_share = ${given};\n  const ${value} ${name} = (${value})clamp(${name}_share, ${fractionOf(context, floor)}, ${fractionOf(context, MOST_FRACTION)});`;
  /** Declares an index below `count`, and the fraction of the way to the next. */
  const place = (name: string, given: string, count: number): string[] => [
    `const ${sum} ${name}_ratio = ${given};`,
    `const ${value} ${name}_place = (${value})clamp(${name}_ratio < 0 ? -${name}_ratio : ${name}_ratio, 0, ${read(count - 1)});`,
    `const int ${name} = ${name}_place < ${read(count - 2)} ? (int)(${name}_place / ${read(1)}) : ${count - 2};`,
    `const ${value} past_${name} = ${fraction(`(${name}_place - (${value})${name} * ${read(1)})`, 1, 1)};`,
  ];
  const between = (column: string): string =>
    `envelope[row][${column}] + ${times(`(envelope[row + 1][${column}] - envelope[row][${column}])`, "past_row")}`;
  // A small magnet's flux has too few digits as a value, so a constant one goes straight into its fraction.
  const [ofFlux, given] =
    typeof inputs.flux === "number"
      ? [fractionOf(context, Math.min((inputs.flux * perFlux) / perAmp, MOST_FRACTION)), {}]
      : [fraction("flux", perFlux / perAmp), { flux: inputs.flux }];
  const parameters = { asked: inputs.torque, frequency: inputs.frequency, vin: inputs.vin, ...given };
  const body = [
    divisor("link", fraction("vin", 1 / vin)),
    ...place("row", quotient(scaled("frequency", 1 / (hertzPerVolt * vin)), "link"), rows),
    `const ${value} most = ${between("0")}, torque = (${value})clamp(asked, -most, most);`,
    divisor("reach", fraction("most", 1 / highest)),
    ...place("column", quotient(scaled("torque", (columns - 1) / highest), "reach"), columns),
    `const ${value} left = ${between("1 + column")};`,
    `const ${value} right = ${between("2 + column")};`,
    `const ${value} id = left + ${times("(right - left)", "past_column")};`,
    divisor("per_amp", `(${sum})${ofFlux} + ${fraction("id", perDirect / perAmp)}`, least / perAmp),
    `const ${sum} iq = ${quotient(scaled("torque", 1 / perAmp), "per_amp")};`,
    ...(forcing
      ? [
          `const ${value} gap = ${scaled("id", forcing)} - ${scaled("flux", forcingPerFlux)};`,
          `const ${value} forced = (${value})clamp(gap, ${read(-most / 2)}, ${read(most / 2)}), room = ${read(most)} - (forced < 0 ? -forced : forced);`,
        ]
      : [`const ${value} forced = 0, room = ${read(most)};`]),
    "currents[0] = id + forced;",
    `currents[1] = (${value})clamp(iq, -room, room);`,
  ];
  return {
    about: [
      "It limits the torque to what the voltage and the current allow, and weakens the field where it must.",
      `Its table for that ends at ${short((rows - 1) * hertzPerVolt * vin)} Hz with ${vin} V, and in proportion to vin. Trip the drive before that.`,
    ],
    constantBytes: tables.bytes,
    helpers: `${quotientHelper}/* A row for each step of frequency / vin: the most torque, and then id for evenly spaced shares of that. */
${tables.source}/* id and iq for a torque. */
static void find_references(${[...Object.keys(parameters), "currents[2]"].map((name) => `${value} ${name}`).join(", ")}) {
${indented(body)}
}

`,
    prepare: [
      `${value} currents[2];`,
      `find_references(${Object.values(parameters).map(read).join(", ")}, currents);`,
    ],
    signals: { [outputs.direct]: "currents[0]", [outputs.quadrature]: "currents[1]" },
  };
};
