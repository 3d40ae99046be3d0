// The part of the module that turns the sums into a mode.
import type { Design } from "./datapath.js";
import { cases, packed, signed, vector } from "./text.js";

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
    ({ limit }) => `below <= ${signed(limit[0] - limit[1], widths.excess)} - sum;`,
  );
  return `  // The guard. Here a sum is a predicted current less its upper limit. Each current has two, on the largest
  // and on the smallest inductance. A mode's excess adds up how far the worse of each pair is outside its limits.
  reg signed ${bits} above, below, outside, worse, earlier, excess;
  reg signed ${bits} excesses [0:${ports.modes - 1}];
  wire signed ${bits} so_far = current_done ? 0 : worse;
  always @(posedge clk) begin
    above <= sum;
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

export function choiceOf(design: Design): string {
  const {
    ports: { modes, modeBits },
    quantized: { allowed, guard },
    widths,
  } = design;
  const [mode, sum] = [vector(modeBits), vector(widths.sum)];
  const eligible = allowed
    ? `  // A bit for each mode that may follow the previous one.
  reg ${vector(modes)} allowed;
  always @(posedge clk) begin
    ${cases(
      "previous",
      (new Set(allowed.map(String)).size > 1 ? allowed : [allowed[0]]).map(
        (row) => `allowed <= ${bitsOf(row)};`,
      ),
    )}
  end
  wire eligible = score && allowed[candidate];`
    : "  wire eligible = score;";
  const network = `  wire ${mode} candidate = ${modeAt(design, "place")};
${eligible}

  // The network wants the first of the modes with the highest logit.
  reg found;
  reg ${mode} wanted_so_far;
  reg signed ${sum} wanted_logit;
  wire is_wanted = eligible && (!found || sum > wanted_logit);
  wire ${mode} wanted = is_wanted ? candidate : wanted_so_far;
  always @(posedge clk) begin
    found <= !idle && (found || eligible);
    wanted_so_far <= wanted;
    if (is_wanted) wanted_logit <= sum;
  end
`;
  if (!guard) return `${network}  wire ${mode} best = wanted;\n`;
  return `${network}
  // The guard takes the best-scoring safe mode, or if none is safe the one with the least excess.
  reg ${mode} best_so_far;
  reg signed ${sum} best_logit;
  reg signed ${vector(widths.excess)} least;
  wire is_best = eligible && (!found || excess < least || (excess == least && sum > best_logit));
  wire ${mode} best = is_best ? candidate : best_so_far;
  always @(posedge clk) begin
    best_so_far <= best;
    if (is_best) begin
      best_logit <= sum;
      least <= excess;
    end
  end
`;
}

export function outputsOf({ ports: { gates } }: Design): string {
  const table = gates?.map((row) => `gates <= ${bitsOf(row)};`);
  return `  // Every output is a register, so none has a glitch.
  always @(posedge clk) begin
    if (rst) begin
      {out_valid, fault, intervened, mode} <= 0;
    end else begin
      out_valid <= done;
      if (done) begin
        fault <= refused;
        intervened <= !refused && best != wanted;
        if (!refused) mode <= best;
      end
    end
  end
${table ? `  always @(posedge clk) if (rst || (done && !refused)) begin\n    ${cases("rst ? 0 : best", table)}\n  end\n` : ""}`;
}
