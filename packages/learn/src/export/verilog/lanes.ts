// The part of the module that turns its operands into one sum a cycle.
//
// An iCE40 has time for one adder of about 40 bits in a cycle at 45 MHz. So a lane keeps a total for each of its
// two multipliers, and the two are merged only when they leave the queue.
import { type Design, unitsOf } from "./datapath.js";
import { LOW_BITS, shiftsOf } from "./stages.js";
import { cases, resized, vector } from "./text.js";

/** Verilog needs these before their first use, and they feed back to the lanes. */
export const sumsOf = ({ widths }: Design): string =>
  `  // The lanes finish one row a cycle: its total, and a cycle later that with its bias.
  reg signed ${vector(widths.sum)} merged, sum;
`;

/** The stored activations, and the choice of an operand among them and the inputs. */
export function operandOf(design: Design): string {
  const { quantized, widths } = design;
  const { inputs, banks, guard } = quantized;
  const activations = shiftsOf(quantized).map(
    (shift, layer) =>
      `activation = ${layer < banks[0].length - 1 ? `sum[${widths.sum - 1}] ? ${widths.activation}'d0 : ` : ""}sum[${shift + widths.activation - 1}:${shift}];`,
  );
  const sources = [
    ...inputs.map((_, i) => `x${i}`),
    ...(guard ? inputs.map((_, i) => resized(`z${i}`, 32, widths.operand)) : []),
  ].map((input) => `picked <= ${input};`);
  return `  // ReLU, and the layer's shift.
  reg ${vector(widths.activation)} activation;
  always @* begin
    ${cases("layer", activations)}
  end
  reg ${vector(widths.activation)} hidden [0:${unitsOf(design) - 1}];
  always @(posedge clk) if (store) hidden[write_address] <= activation;

  // All lanes share an operand, which they multiply in two parts.
  reg ${vector(widths.activation)} stored;
  always @(posedge clk) stored <= store && write_address == read_address ? activation : hidden[read_address];
  reg ${vector(widths.operand)} picked;
  always @(posedge clk) begin
    ${cases("source", sources)}
  end
  wire ${vector(widths.operand)} operand = recall ? ${resized("stored", widths.activation, widths.operand)} : picked;
  reg signed ${vector(LOW_BITS + 1)} low_operand;
  reg signed ${vector(widths.operand - LOW_BITS)} high_operand;
  always @(posedge clk) begin
    // The low part's sign is 0 whenever it is used. A constant would keep this register out of an iCE40's multiplier.
    low_operand <= {idle, operand${vector(LOW_BITS)}};
    high_operand <= operand[${widths.operand - 1}:${LOW_BITS}];
  end
`;
}

export function lanesOf({ widths, schedule: { lanes } }: Design): string {
  const { weight, low } = widths;
  const high = widths.sum - LOW_BITS;
  // nextpnr takes every pin of an SB_MAC16 for a register's, so its timing is true only if they are. That is why
  // a weight has a second register after its table's, and why a product has an enable: without one, Yosys puts
  // that register in the middle of the multiplier.
  const part = (name: string, operandBits: number, bits: number): string => {
    const [product, total] = [`${name}_product`, `${name}_total`];
    const term = resized(product, weight + operandBits, bits);
    return `reg signed ${vector(weight + operandBits)} ${product};
      reg ${vector(bits)} ${total};
      always @(posedge clk) begin
        if (!idle) ${product} <= weight * ${name}_operand;
        ${total} <= restart ? ${term} : ${total} + ${term};
      end`;
  };
  return `  // Each lane works out one row: a hidden unit, a logit or a prediction of the guard. The finished totals move
  // towards lane 0, one place a cycle, while the lanes start on the next rows.
  localparam LANES = ${lanes};
  wire ${vector(high + low)} queue [1:LANES];
  assign queue[LANES] = 0;
  genvar i;
  generate
    for (i = 0; i < LANES; i = i + 1) begin : lane
      reg signed ${vector(weight)} weight;
      always @(posedge clk) weight <= lane_weights[${weight} * i +: ${weight}];
      ${part("low", LOW_BITS + 1, low)}
      ${part("high", widths.operand - LOW_BITS, high)}
      wire ${vector(high + low)} outgoing = unload ? {high_total, low_total} : queue[i + 1];
      if (i > 0) begin : waiting
        reg ${vector(high + low)} held;
        always @(posedge clk) held <= outgoing;
        assign queue[i] = held;
      end else begin : leaving
        wire ${vector(low - LOW_BITS)} carried = outgoing[${low - 1}:${LOW_BITS}];
        always @(posedge clk) merged <= {outgoing[${high + low - 1}:${low}] + ${resized("carried", low - LOW_BITS, high)}, outgoing${vector(LOW_BITS)}};
      end
    end
  endgenerate
  always @(posedge clk) sum <= merged + bias;
`;
}
