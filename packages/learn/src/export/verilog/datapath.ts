// The part of the module that feeds the lanes: its sequencer, its sector and its tables.
import { largest, type Quantized, turnedFeatures } from "../c/quantize.js";
import type { Ports } from "./ports.js";
import { type Schedule, SIGNALS, type Signal } from "./schedule.js";
import { SELECTORS, type Widths } from "./stages.js";
import { bitsFor, cases, packed, rom, vector } from "./text.js";

export interface Design {
  ports: Ports;
  quantized: Quantized;
  widths: Widths;
  schedule: Schedule;
}

/** The activations that the module stores. */
export const unitsOf = ({ quantized: { banks, symmetry } }: Design): number =>
  banks[0]
    .slice(0, -1)
    .reduce((count, { weights }) => count + weights.length, symmetry ? turnedFeatures(symmetry).length : 0);

const selectorsOf = ({ ports: { modeBits }, quantized }: Design): { name: string; bits: number }[] =>
  SELECTORS.slice(0, quantized.symmetry ? 3 : 1).map((name) => ({
    name,
    bits: name === "sector" ? 3 : modeBits,
  }));

/** The bits of a row's address, which any selector may be added to. */
const rowBits = (design: Design, rows: readonly number[][]): number =>
  Math.max(bitsFor(rows.length - 1), ...selectorsOf(design).map(({ bits }) => bits));

/** A table of weights or biases, and the register `name` that holds the row which the sequencer has asked for. */
function tableOf(design: Design, kind: "weight" | "bias", name: string, widths: readonly number[]): string {
  const table = kind === "weight" ? "weights" : "biases";
  const rows = design.schedule[table];
  const bits = rowBits(design, rows);
  // A table needs every bit of its address, or a linter warns.
  const length = Math.max(rows.length, 2 ** (bits - 1) + 1);
  const offsets = selectorsOf(design).map(
    (selector, i) =>
      `${kind}_by == ${i + 1} ? ${selector.bits < bits ? `{${bits - selector.bits}'d0, ${selector.name}}` : selector.name} : `,
  );
  return `${rom(
    table,
    Array.from({ length }, (_, i) => rows[i] ?? widths.map(() => 0)),
    widths,
  )}\
  wire ${vector(bits)} ${kind}_address = ${kind}_row + (${offsets.join("")}${bits}'d0);
  reg ${vector(widths.reduce((a, b) => a + b))} ${name};
  always @(posedge clk) ${name} <= ${table}[${kind}_address];
`;
}

/** The signals that any cycle sets, and their widths. */
function fieldsOf(design: Design): { name: Signal; bits: number }[] {
  const {
    ports,
    quantized,
    schedule: { controls, weights, biases },
  } = design;
  const [by, address] = [bitsFor(selectorsOf(design).length), bitsFor(unitsOf(design) - 1)];
  // An index is as wide as what it selects from needs, even if no cycle sets its high bits.
  const indices: Partial<Record<Signal, number>> = {
    source: bitsFor(quantized.inputs.length * (quantized.guard ? 2 : 1) - 1),
    read_address: address,
    weight_row: rowBits(design, weights),
    weight_by: by,
    bias_row: rowBits(design, biases),
    bias_by: by,
    excess_address: ports.modeBits,
  };
  return (Object.keys(SIGNALS) as Signal[])
    .filter((name) => controls.some((signals) => name in signals))
    .map((name) => ({
      name,
      bits: indices[name] ?? bitsFor(largest(controls.map((signals) => signals[name] ?? 0))),
    }));
}

export function tablesOf(design: Design): string {
  const { widths, schedule } = design;
  return `  // A weight for each lane in a row. Lane 0 has the lowest bits.
${tableOf(design, "weight", "lane_weights", Array(schedule.lanes).fill(widths.weight))}
${tableOf(design, "bias", "bias", [widths.sum])}`;
}

export function sequencerOf(design: Design): string {
  const [{ schedule }, fields] = [design, fieldsOf(design)];
  // Cycle 0 sets no signal, and cycle 1 only reads. So the table is addressed by a register alone, which is quick.
  const [waiting, ...busy] = schedule.controls;
  const controls = [...busy, waiting].map((signals) => fields.map(({ name }) => signals[name] ?? 0));
  const stepBits = bitsFor(schedule.controls.length - 1);
  let used = 0;
  const wires = fields.map(({ name, bits }) => {
    used += bits;
    return `  wire ${vector(bits)} ${name} = control[${used - 1}:${used - bits}]; // ${SIGNALS[name]}`;
  });
  return `  // The sequencer reads the next cycle's control signals. At step 0 it waits for the inputs.
${rom(
  "controls",
  controls,
  fields.map(({ bits }) => bits),
)}\
  reg ${vector(stepBits)} step;
  reg idle;
  reg ${vector(used)} control;
${wires.join("\n")}
  assign in_ready = idle && !rst;
  wire next_idle = rst || done || (idle && !in_valid);
  always @(posedge clk) begin
    idle <= next_idle;
    step <= next_idle ? ${stepBits}'d0 : step + ${stepBits}'d1;
    control <= rst ? ${used}'d0 : controls[step];
  end
`;
}

/** The sector, and what follows from it. */
export function sectorOf({ ports: { modes, modeBits }, quantized: { symmetry }, widths }: Design): string {
  if (!symmetry) return "";
  const table = (values: readonly number[]): string => packed(values, Array(modes).fill(modeBits));
  const tables = symmetry.sectors.map(
    ({ modes: into }) =>
      `{modes_into, modes_back} <= {${table(into)}, ${table(into.map((_, mode) => into.indexOf(mode)))}};`,
  );
  return `  // The signs of the steady line voltages give the sector. The network works in the first one, with the
  // bank of weights for the previous mode as it is there.
  reg [2:0] sector;
  reg ${vector(modeBits)} bank;
  reg ${vector(modes * modeBits)} modes_into, modes_back;
  always @(posedge clk) begin
    if (side) sector <= {merged[${widths.sum - 1}], sector[2:1]};
    ${cases("sector", tables)}
    bank <= modes_into[${modeBits} * previous +: ${modeBits}];
  end
`;
}
