// The part of the module that turns its inputs into one sum a cycle.
import { largest, type Quantized, turnedFeatures } from "../c/quantize.js";
import { range } from "../c/text.js";
import type { Ports } from "./ports.js";
import { type Schedule, SIGNALS, type Signal, sourceOf } from "./schedule.js";
import { type Operand, SELECTORS, shiftsOf, type Widths } from "./stages.js";
import { bitsFor, cases, packed, rom, signed, vector } from "./text.js";

export interface Design {
  ports: Ports;
  quantized: Quantized;
  widths: Widths;
  schedule: Schedule;
}

/** The signals that any cycle sets, and their widths. */
function fieldsOf({ controls }: Schedule): { name: Signal; bits: number }[] {
  return (Object.keys(SIGNALS) as Signal[])
    .filter((name) => controls.some((signals) => name in signals))
    .map((name) => ({ name, bits: bitsFor(largest(controls.map((signals) => signals[name] ?? 0))) }));
}

export function tablesOf({ widths, schedule }: Design): string {
  const { lanes, controls, weights, biases } = schedule;
  const fields = fieldsOf(schedule);
  return [
    "  // The control signals of each cycle.",
    rom(
      "controls",
      controls.map((signals) => fields.map(({ name }) => signals[name] ?? 0)),
      fields.map(({ bits }) => bits),
    ),
    "  // A weight for each lane in a row. Lane 0 has the lowest bits.",
    rom("weights", weights, Array(lanes).fill(widths.weight)),
    rom("biases", biases, [widths.sum]),
  ].join("\n");
}

export function sequencerOf({ schedule }: Design): string {
  const stepBits = bitsFor(schedule.controls.length - 1);
  let used = 0;
  const wires = fieldsOf(schedule).map(({ name, bits }) => {
    used += bits;
    return `  wire ${vector(bits)} ${name} = control[${used - 1}:${used - bits}]; // ${SIGNALS[name]}`;
  });
  return `  // The sequencer reads a row of control signals in each cycle. Step 0 waits for the inputs.
  reg ${vector(stepBits)} step;
  reg ${vector(used)} control;
${wires.join("\n")}
  wire idle = step == 0;
  assign in_ready = idle && !rst;
  wire ${vector(stepBits)} next_step = rst || done || (idle && !in_valid) ? ${stepBits}'d0 : step + ${stepBits}'d1;
  always @(posedge clk) begin
    step <= next_step;
    control <= controls[next_step];
  end
`;
}

export function inputsOf({ ports, quantized: { inputs, guard }, widths }: Design): string {
  const { features, remembers, modes, modeBits } = ports;
  const names = (letter: string): string => inputs.map((_, i) => `${letter}${i}`).join(", ");
  const loads = inputs.flatMap(({ low, high, centre, gain }, i) => {
    const [z, end] = [features[i], (high - centre) * gain];
    return [
      `x${i} <= ${z} < ${signed(low, 32)} ? ${signed(-end, widths.input)} : ${z} > ${signed(high, 32)} ? ${signed(end, widths.input)} : (${z} - (${signed(centre, 32)})) <<< ${bitsFor(gain) - 1};`,
      ...(guard ? [`z${i} <= ${z};`] : []),
    ];
  });
  const memory = remembers
    ? [
        `reg ${vector(modeBits)} previous;`,
        "reg refused;",
        "always @(posedge clk) if (idle) begin",
        `  previous <= previous_mode < ${modes} ? previous_mode : ${modeBits}'d0;`,
        `  refused <= previous_mode >= ${modes};`,
        "end",
      ]
    : ["wire previous = 1'b0, refused = 1'b0;"];
  return `  // The network reads each input clamped to its calibrated range, centred and scaled.${guard ? " The guard reads it raw." : ""}
  reg signed ${vector(widths.input)} ${names("x")};${guard ? `\n  reg signed [31:0] ${names("z")};` : ""}
  always @(posedge clk) if (idle) begin
    ${loads.join("\n    ")}
  end
  ${memory.join("\n  ")}
`;
}

/** The sector, and what follows from it. Each is ready some cycles before the network needs it. */
export function sectorOf({ ports: { modes, modeBits }, quantized: { symmetry }, widths }: Design): string {
  if (!symmetry) return "";
  const table = (values: readonly number[]): string => packed(values, Array(modes).fill(modeBits));
  const tables = symmetry.sectors.map(
    ({ modes: into }) =>
      `{modes_into, modes_back} <= {${table(into)}, ${table(into.map((_, mode) => into.indexOf(mode)))}};`,
  );
  return `  // The signs of the steady line voltages give the sector. The network works in the first one, with the
  // bank of weights for the previous mode as it is there.
  always @(posedge clk) begin
    if (side) sector <= {sum[${widths.sum - 1}], sector[2:1]};
    ${cases("sector", tables)}
    bank <= modes_into[${modeBits} * previous +: ${modeBits}];
  end
`;
}

export function lanesOf({
  ports: { modes, modeBits },
  quantized,
  widths,
  schedule: { lanes },
}: Design): string {
  const { inputs, banks, symmetry, guard } = quantized;
  const hidden = banks[0].slice(0, -1);
  const units = hidden.reduce(
    (count, { weights }) => count + weights.length,
    symmetry ? turnedFeatures(symmetry).length : 0,
  );
  const variant = (by: string): string =>
    `${SELECTORS.slice(0, symmetry ? 3 : 1)
      .map((name, i) => `${by} == ${i + 1} ? ${name} : `)
      .join("")}0`;
  const turning = `\n  reg [2:0] sector;\n  reg ${vector(modeBits)} bank;\n  reg ${vector(modes * modeBits)} modes_into, modes_back;`;
  const sources = ["operand <= hidden[read_address];"];
  for (const from of (guard ? ["x", "z"] : ["x"]) as Operand["from"][])
    for (const index of range(inputs.length))
      sources[sourceOf({ from, index }, inputs.length)] = `operand <= ${from}${index};`;
  const sum = vector(widths.sum);
  const activations = shiftsOf(quantized).map(
    (shift, layer) =>
      `activation = ${layer < hidden.length ? `sum[${widths.sum - 1}] ? 0 : ` : ""}sum[${shift + widths.activation - 1}:${shift}];`,
  );
  return `  // Each lane works out one row: a hidden unit, a logit or a prediction of the guard. All share an operand.
  localparam LANES = ${lanes};
  reg signed ${vector(widths.activation)} hidden [0:${units - 1}];
  reg signed ${vector(widths.operand)} operand;
  reg ${vector(lanes * widths.weight)} lane_weights;
  reg signed ${sum} bias, sum;${symmetry ? turning : ""}
  always @(posedge clk) begin
    ${cases("source", sources)}
  end
  always @(posedge clk) lane_weights <= weights[weight_row + (${variant("weight_by")})];
  always @(posedge clk) bias <= biases[bias_row + (${variant("bias_by")})];

  // The finished totals move towards lane 0, one place a cycle, while the lanes start on the next rows.
  wire signed ${sum} queue [1:LANES];
  assign queue[LANES] = 0;
  genvar i;
  generate
    for (i = 0; i < LANES; i = i + 1) begin : lane
      wire signed ${vector(widths.weight)} weight = lane_weights[${widths.weight} * i +: ${widths.weight}];
      reg signed ${sum} product, partial;
      wire signed ${sum} total = partial + product;
      wire signed ${sum} outgoing = unload ? total : queue[i + 1];
      always @(posedge clk) begin
        product <= weight * operand;
        partial <= accumulate ? total : 0;
      end
      if (i > 0) begin : waiting
        reg signed ${sum} held;
        always @(posedge clk) held <= outgoing;
        assign queue[i] = held;
      end else begin : leaving
        always @(posedge clk) sum <= outgoing + bias;
      end
    end
  endgenerate

  // ReLU, and the layer's shift.
  reg ${vector(widths.activation)} activation;
  always @* begin
    ${cases("layer", activations)}
  end
  always @(posedge clk) if (store) hidden[write_address] <= activation;
`;
}
