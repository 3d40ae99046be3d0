// The part of the module that takes its inputs.
import type { Design } from "./datapath.js";
import { signedBits } from "./stages.js";
import { bitsFor, packed, resized, signed, vector } from "./text.js";

// Synthesis makes a carry chain of `<`, even with a constant. On an iCE40 this tree is quicker and smaller.
const COMPARISON = `  // Whether a < b, both signed, is is_less(compared(a, b)). A register between the two shares the delay.
  function [2:0] compared(input [31:0] a, input [31:0] b);
    reg [31:0] less, differ;
    integer span;
    begin
      less = {a[31] & ~b[31], ~a[30:0] & b[30:0]};
      differ = a ^ b;
      for (span = 1; span < 16; span = 2 * span) begin
        less = (less >> span) | (less & ~(differ >> span));
        differ = differ | (differ >> span);
      end
      compared = {less[16], differ[16], less[0]};
    end
  endfunction
  function is_less(input [2:0] halves);
    is_less = halves[2] || (!halves[1] && halves[0]);
  endfunction
`;

export function inputsOf({ ports, quantized: { inputs, guard }, widths }: Design): string {
  const { features, remembers, modes, modeBits } = ports;
  const scaled = inputs.map(({ low, high, centre, gain }, i) => {
    const [z, bits, shift] = [features[i], signedBits(high - centre), bitsFor(gain) - 1];
    const end = (sign: number): string => signed(sign * (high - centre) * gain, widths.operand);
    return `  reg [2:0] under${i}, over${i};
  reg ${vector(bits)} centred${i};${guard ? `\n  reg [31:0] z${i};` : ""}
  always @(posedge clk) if (idle) begin
    under${i} <= compared(${z}, ${signed(low, 32)});
    over${i} <= compared(${signed(high, 32)}, ${z});
    centred${i} <= ${resized(z, 32, bits)} + ${packed([-centre], [bits])};${guard ? `\n    z${i} <= ${z};` : ""}
  end
  wire ${vector(widths.operand)} x${i} = is_less(under${i}) ? ${end(-1)} : is_less(over${i}) ? ${end(1)} : ${resized(`centred${i}`, bits, widths.operand)} << ${shift};
`;
  });
  const exists = modes < 2 ** modeBits ? `previous_mode < ${modes}` : "1'b1";
  const memory = remembers
    ? [
        `reg ${vector(modeBits)} previous;`,
        "reg refused;",
        "always @(posedge clk) if (idle) begin",
        `  previous <= ${exists} ? previous_mode : ${modeBits}'d0;`,
        `  refused <= !(${exists});`,
        "end",
      ]
    : [`wire ${vector(modeBits)} previous = ${modeBits}'d0;`, "wire refused = 1'b0;"];
  return `${COMPARISON}
  // The network reads each input clamped to its calibrated range, centred and scaled.${guard ? " The guard reads it raw." : ""}
${scaled.join("")}\
  ${memory.join("\n  ")}
`;
}
