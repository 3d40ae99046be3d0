// The part of the module that turns the sums into a mode.
import { range } from "../c/text.js";
import type { Design } from "./datapath.js";
import { cases, packed, resized, signed, vector } from "./text.js";

const bitsOf = (flags: readonly (number | boolean)[]): string =>
  packed(
    flags.map(Number),
    flags.map(() => 1),
  );

/** The logits come in the first sector's order. This is the mode at that place among them. */
const modeAt = ({ ports: { modeBits }, quantized }: Design, place: string): string =>
  quantized.symmetry ? `modes_back[${modeBits} * ${place} +: ${modeBits}]` : place;

export function guardOf(design: Design): string {
  const {
    ports,
    quantized: { guard },
    widths,
  } = design;
  if (!guard) return "";
  const bits = vector(widths.excess);
  const belows = guard.currents.map(
    ({ limit }) => `below <= ${signed(limit[0] - limit[1], widths.excess)} - prediction;`,
  );
  return `  // The guard. Here a sum is a predicted current less its upper limit. Each current has two, on the largest
  // and on the smallest inductance. A mode's excess adds up how far the worse of each pair is outside its limits.
  wire signed ${bits} prediction = ${resized("sum", widths.sum, widths.excess)};
  reg signed ${bits} above, below, outside, worse, earlier, excess;
  reg signed ${bits} excesses [0:${ports.modes - 1}];
  wire signed ${bits} so_far = current_done ? 0 : worse;
  always @(posedge clk) begin
    above <= prediction;
    ${cases("current", belows)}
    outside <= !predicted ? 0 : above > below ? above : below;
    worse <= idle ? 0 : outside > so_far ? outside : so_far;
    if (idle || mode_done) earlier <= 0;
    else if (current_done) earlier <= earlier + worse;
  end
  always @(posedge clk) begin
    if (mode_done) excesses[excess_address] <= earlier + worse;
    excess <= excesses[${modeAt(design, "excess_address")}];
  end
`;
}

/** The widest comparison that is made in one piece. */
const PIECE_BITS = 24;

/**
 * Makes `name` the first eligible candidate with the highest `key`, an unsigned number, a cycle after that key.
 * To compare a key and to replace the leader takes two cycles, and a key comes in each. So it is compared both with
 * the key before it and with the leader before that one, and the next cycle takes the comparison that applies.
 */
function leaderOf(name: string, key: string, bits: number, modeBits: number): string {
  const count = Math.ceil(bits / PIECE_BITS);
  const edge = (i: number): number => Math.floor((bits * i) / count);
  const pieces = range(count).map((i) => `[${edge(i + 1) - 1}:${edge(i)}]`);
  const compared = (rival: string, relation: string, from: number): string =>
    `{${pieces
      .slice(from)
      .map((piece) => `${name}_key${piece} ${relation} ${name}_${rival}${piece}`)
      .toReversed()
      .join(", ")}}`;
  const comparisons = ["last", "lead"].flatMap((rival) => [
    `${name}_over_${rival} <= ${compared(rival, ">", 0)};`,
    `${name}_same_${rival} <= ${compared(rival, "==", 1)};`,
  ]);
  const beats = (rival: string): string =>
    pieces
      .map(
        (_, i) =>
          `${name}_over_${rival}[${i}]${i < count - 1 ? ` && &${name}_same_${rival}[${count - 1}:${i + 1}]` : ""}`,
      )
      .join(" || ");
  return `  wire ${vector(bits)} ${name}_key = ${key};
  reg ${vector(bits)} ${name}_last, ${name}_lead;
  reg ${vector(count)} ${name}_over_last, ${name}_over_lead; // a bit for each piece
  reg [${count - 1}:1] ${name}_same_last, ${name}_same_lead;
  wire ${name}_beats_last = ${beats("last")};
  wire ${name}_beats_lead = ${beats("lead")};
  reg ${name}_changed;
  reg ${vector(modeBits)} ${name}_so_far;
  wire is_${name} = eligible && (!found || (${name}_changed ? ${name}_beats_last : ${name}_beats_lead));
  wire ${vector(modeBits)} ${name} = is_${name} ? candidate : ${name}_so_far;
  always @(posedge clk) begin
    ${comparisons.join("\n    ")}
    ${name}_last <= ${name}_key;
    if (is_${name}) ${name}_lead <= ${name}_last;
    ${name}_changed <= is_${name};
    ${name}_so_far <= ${name};
  end
`;
}

export function choiceOf(design: Design): string {
  const {
    ports: { modes, modeBits },
    quantized: { allowed, guard },
    widths,
  } = design;
  const mode = vector(modeBits);
  const rows = allowed && (new Set(allowed.map(String)).size > 1 ? allowed : [allowed[0]]);
  const transitions = rows
    ? `  // A bit for each mode that may follow the previous one.
  reg ${vector(modes)} allowed;
  always @(posedge clk) begin
    ${cases(
      "previous",
      rows.map((row) => `allowed <= ${bitsOf(row)};`),
    )}
  end

`
    : "";
  // With its sign bit inverted, a logit sorts as an unsigned number.
  const logit = `~sum[${widths.sum - 1}], sum${vector(widths.sum - 1)}`;
  const network = `${transitions}  // The candidate is the mode whose logit was the sum in the cycle before.
  wire ${mode} scored = ${modeAt(design, "place")};
  reg ${mode} candidate;
  reg eligible, found;
  always @(posedge clk) begin
    candidate <= scored;
    eligible <= score${allowed ? " && allowed[scored]" : ""};
    found <= !idle && (found || eligible);
  end

  // The network wants the first of the modes with the highest logit.
${leaderOf("wanted", `{${logit}}`, widths.sum, modeBits)}`;
  if (!guard) return `${network}  wire ${mode} best = wanted;\n`;
  return `${network}
  // The guard takes the best-scoring safe mode, or if none is safe the one with the least excess.
${leaderOf("best", `{~excess, ${logit}}`, widths.excess + widths.sum, modeBits)}`;
}

export function outputsOf({ ports: { gates } }: Design): string {
  const switches = gates?.[0].length;
  const gatesOf = (mode: string): string => `gates <= GATES[${switches} * ${mode} +: ${switches}];`;
  return `  // Every output is a register, so none has a glitch.${gates ? `\n  localparam GATES = ${bitsOf(gates.flat())};` : ""}
  always @(posedge clk) begin
    if (rst) begin
      {out_valid, fault, intervened, mode} <= 0;${gates ? `\n      ${gatesOf("0")}` : ""}
    end else begin
      out_valid <= done;
      if (done) begin
        fault <= refused;
        intervened <= !refused && best != wanted;
        if (!refused) mode <= best;${gates ? `\n        if (!refused) ${gatesOf("best")}` : ""}
      end
    end
  end
`;
}
