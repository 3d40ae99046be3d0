import { spawnSync } from "node:child_process";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { defineConverter, fcTlbc, gridLcl, gridNpc, scenarios, simulate } from "@fcsmpc/expert";
import { modelOf, Random } from "@fcsmpc/expert/internal";
import { describe, expect, test, vi } from "vitest";
import { rowsOf } from "../../src/export/rollouts.js";
import { quoted } from "../../src/export/verilog/text.js";
import { compactPolicy, distill, exportPolicy, pretrainedPolicy } from "../../src/index.js";
import { preferring, small } from "../support.js";
import { encoded, exported, firmware, installed, policies } from "./exports.js";

// The comparison with the float policy takes most of an export's time, and changes no file. The C tests cover it.
vi.mock("../../src/export/fidelity.js", () => ({ fidelityOf: async () => undefined }));

const BENCH = "iverilog -g2005 -o bench fcsmpc_policy.v fcsmpc_policy_tb.v";
/** A slow module runs only the first vectors of its bench, up to so many cycles. */
const MOST_CYCLES = 12_000;

function benchOutput({ cwd, run, files, fpga }) {
  const bench = files["fcsmpc_policy_tb.v"].replace(/(?<=VECTORS = )\d+/, (all) =>
    Math.min(all, Math.ceil(MOST_CYCLES / fpga.cycles)),
  );
  writeFileSync(join(cwd, "fcsmpc_policy_tb.v"), bench);
  run(BENCH);
  return String(run("vvp -n bench"));
}

/** Verilator's warnings on the module. */
function warningsOf({ cwd, files }, ...more) {
  expect(Object.values(files).join()).not.toMatch(/lint_off|unused\w*\s*[=;,]/);
  const args = ["--lint-only", "-Wall", ...more, Object.keys(files)[0]];
  const { error, status, stderr } = spawnSync("verilator", args, { cwd });
  return error ?? (String(stderr) || status || "");
}

/** The module's mode for each row, or −1 for its fault. This driver shares nothing with the exported bench. */
function simulated({ cwd, run }, policy, rows) {
  const ports = policy.featureNames.map((name, i) =>
    name === "previousMode" ? `.previous_mode(z[${i}])` : `.z_${name}(z[${i}])`,
  );
  writeFileSync(
    join(cwd, "rows.hex"),
    rows.flatMap((z) => z.map((value) => (value >>> 0).toString(16))).join("\n"),
  );
  writeFileSync(
    join(cwd, "driver.v"),
    `module driver;
  reg clk = 0, rst = 1;
  reg [31:0] values [0:${rows.length * ports.length - 1}], z [0:${ports.length - 1}];
  wire out_valid, fault;
  wire [${Math.ceil(Math.log2(policy.modeNames.length)) - 1}:0] mode;
  integer row, i;
  fcsmpc_policy policy (.clk(clk), .rst(rst), .in_valid(1'b1), .out_valid(out_valid), .mode(mode), .fault(fault), ${ports});
  always #1 clk = !clk;
  initial begin
    $readmemh("rows.hex", values);
    @(negedge clk) @(negedge clk) rst = 0;
    for (row = 0; row < ${rows.length}; row = row + 1) begin
      // A reset at any point of a decision must leave nothing behind.
      if (row < 64) begin
        repeat (row) @(negedge clk);
        rst = 1;
        @(negedge clk) rst = 0;
      end
      for (i = 0; i < ${ports.length}; i = i + 1) z[i] = values[row * ${ports.length} + i];
      @(posedge out_valid) @(negedge clk) if (fault) $display("-1"); else $display("%0d", mode);
    end
    $finish;
  end
endmodule
`,
  );
  run("iverilog -g2005 -o driver driver.v fcsmpc_policy.v");
  return String(run("vvp -n driver")).trim().split("\n").map(Number);
}

/** Rollout states, the same with extreme values and any previous mode, and pairs between which the C changes its mode. */
function statesFor(policy, decide, count) {
  const { converter, featureNames, modeNames } = policy;
  const analog = modelOf(converter).features.length;
  const scenario = scenarios.s3({ seed: 1, start: "cold", duration: 37 * count * converter.period });
  const visited = rowsOf(simulate(converter, policy, scenario).trace, featureNames.length)
    .filter((_, row) => row % 37 === 0)
    .map((z) => [...encoded("c-fixed", [z], analog)]);
  const random = new Random("verilog");
  const extremes = [-(2 ** 31), 2 ** 31 - 1, 0, 1, -1, 2 ** 30, 60 << 16, -60 << 16];
  const extreme = visited.map((z) =>
    z.map((value, i) => {
      if (i >= analog) return random.below(2 ** Math.ceil(Math.log2(modeNames.length)));
      return random.below(3) === 0 ? extremes[random.below(extremes.length)] : value;
    }),
  );
  const near = visited.slice(0, count / 2);
  const far = near.map((z, row) =>
    z.map((value, i) => (i < analog ? (row % 2 ? extreme : visited).at(-1 - row)[i] : value)),
  );
  const wanted = decide(near);
  for (let halving = 0; halving < 33; halving++) {
    const middles = near.map((z, row) => z.map((value, i) => Math.floor((value + far[row][i]) / 2)));
    for (const [row, mode] of decide(middles).entries())
      (mode === wanted[row] ? near : far)[row] = middles[row];
  }
  return [...visited, ...extreme, ...near, ...far];
}

/** Six phases with a guarded current each, and 64 modes. */
const sixPhases = () => {
  const phases = [0, 1, 2, 3, 4, 5];
  return defineConverter({
    name: "six phases",
    period: "5us",
    components: { L: "100uH", C: "470uF" },
    vref: 12,
    nominal: { vin: 48, R: 0.5 },
    states: [
      ...phases.map((i) => ({ name: `i${i}`, unit: "A", storage: "L" })),
      { name: "v", unit: "V", storage: "C" },
    ],
    unusedModes: ["m0", "m33"],
    modes: Array.from({ length: 64 }, (_, mode) => ({
      name: `m${mode}`,
      equations: {
        ...Object.fromEntries(phases.map((i) => [`i${i}`, { vin: (mode >> i) & 1, v: -1 }])),
        v: { ...Object.fromEntries(phases.map((i) => [`i${i}`, 1])), io: -1 },
      },
    })),
  });
};

/** Equality with the C does not need a good controller. */
async function barelyTrained(converter, hidden) {
  const recipe = {
    ...small,
    hidden,
    data: { samples: 2000, stride: 5 },
    dagger: { ...small.dagger, rounds: 0 },
  };
  return (await distill({ converter, recipe, expert: { horizon: 1 } })).policy;
}

/** The policy, the most multipliers, and how many states of each kind to try. */
const cases = {
  "the shipped boost": [async () => pretrainedPolicy(fcTlbc), undefined, 400],
  "the shipped grid-lcl": [async () => pretrainedPolicy(gridLcl), undefined, 40],
  "the compact grid-lcl": [async () => compactPolicy(gridLcl), undefined, 100],
  "the same on one lane, with a guard for a delay": [
    async () =>
      compactPolicy(gridLcl).withGuard({ converter: defineConverter({ hardware: { delay: 1 } }, gridLcl) }),
    2,
    20,
  ],
  "the compact grid-npc, with a guard": [async () => compactPolicy(gridNpc).withGuard(), 8, 20],
  "a floating midpoint, whose sign turns with the sector": [async () => installed("npc-link"), 8, 20],
  "a guard for a delay": [policies["a guarded policy that reads the previous mode"], 6, 100],
  "grid-npc, with a guard and forbidden transitions": [
    async () => pretrainedPolicy(gridNpc).withGuard(),
    12,
    30,
  ],
  "64 modes, some unused, and six guarded currents": [
    async () => (await barelyTrained(sixPhases(), [16])).withGuard(),
    8,
    6,
  ],
  "a deep policy on one lane": [() => barelyTrained(fcTlbc, [12, 9, 5]), 2, 40],
  "a layer of one unit": [() => barelyTrained(fcTlbc, [1]), 4, 40],
  "a converter with odd names": [policies["a converter with odd names"], 1024, 40],
};

describe.each(Object.keys(cases))("%s", (name) => {
  test("decides as the compiled C does, and passes its own bench and Verilator's lint", async () => {
    const [make, multipliers, count] = cases[name];
    const policy = await make();
    const [c, verilog] = [
      await exported(policy, { format: "c-fixed" }),
      await exported(policy, { format: "verilog", multipliers }),
    ];
    c.run("gcc -std=c99 -I. -o harness fcsmpc_policy.c fcsmpc_selftest.c", { more: [firmware("harness.c")] });
    const decide = (rows) => [...new Int8Array(c.run("./harness", { input: Int32Array.from(rows.flat()) }))];
    const states = statesFor(policy, decide, count);
    const modes = decide(states);
    expect(new Set(modes).size).toBeGreaterThan(1);
    expect(simulated(verilog, policy, states)).toEqual(modes);
    expect(warningsOf(verilog)).toBe("");
    expect(verilog.fpga.multipliers).toBeLessThanOrEqual(multipliers ?? 28);
    expect(benchOutput(verilog)).toMatch(
      new RegExp(`^PASS: \\d+ decisions of ${verilog.fpga.cycles} cycles`),
    );
  });
});

test.each(["verilator", "a__b_"])("the prefix %s gives no warning", async (prefix) => {
  const build = await exported(pretrainedPolicy(fcTlbc), { format: "verilog", prefix });
  expect(warningsOf(build)).toBe("");
  // The bench's delays need this option.
  expect(warningsOf(build, "--timing", `${prefix}_policy_tb.v`)).toBe("");
});

/** The cells that yosys makes of a policy's module. Its last step only names them, and is slow. */
async function synthesized(policy, command, multipliers?) {
  const { cwd, run, fpga } = await exported(policy, { format: "verilog", multipliers });
  run("yosys -q fcsmpc_policy.v -p", {
    more: [`${command} -top fcsmpc_policy -run :check; check -assert; tee -q -o cells.txt stat`],
  });
  const report = readFileSync(join(cwd, "cells.txt"), "utf8");
  const cells = Object.fromEntries(
    [...report.matchAll(/^ +([A-Z]\w+) +(\d+)$/gm)].map(([, cell, n]) => [cell, Number(n)]),
  );
  console.log(policy.converter.name, policy.shape, fpga, cells);
  return { fpga, cells };
}

test.each([
  ["grid-lcl", () => pretrainedPolicy(gridLcl), 200],
  ["compact grid-lcl", () => compactPolicy(gridLcl), 60],
])("the shipped %s is quick, and yosys fits it in an ECP5-25", async (_, load, cycles) => {
  const { fpga, cells } = await synthesized(load(), "synth_ecp5");
  expect(fpga.cycles).toBeLessThanOrEqual(cycles);
  expect(cells.MULT18X18D).toBeLessThanOrEqual(Math.min(28, fpga.multipliers));
  expect(cells.LUT4 + 2 * cells.CCU2C).toBeLessThan(24_000);
});

test("with 8 multipliers, the compact grid-lcl fits an iCE40 UP5K", async () => {
  const { cells } = await synthesized(compactPolicy(gridLcl), "synth_ice40 -dsp", 8);
  const flipFlops = Object.entries(cells).reduce(
    (sum, [cell, n]) => sum + (cell.startsWith("SB_DFF") ? n : 0),
    0,
  );
  expect(cells.SB_MAC16).toBeLessThanOrEqual(8);
  expect(cells.SB_RAM40_4K).toBeLessThanOrEqual(30);
  // It fits even if no flip-flop shares its logic cell with a LUT.
  expect(cells.SB_LUT4 + flipFlops).toBeLessThanOrEqual(5280);
});

test("placed and routed in an iCE40 UP5K, the shipped boost runs at 45 MHz", async () => {
  const policy = pretrainedPolicy(fcTlbc);
  const { cwd, run, fpga } = await exported(policy, { format: "verilog" });
  expect(fpga.cycles).toBeLessThanOrEqual(26);
  const read = (name) => JSON.parse(readFileSync(join(cwd, name), "utf8"));
  const inputs = policy.featureNames.map((name, i) => `.z_${name}(z[${32 * i} +: 32])`);
  // The chip has too few pins, so a shift register feeds the inputs. Every output reaches a pin, through a register.
  writeFileSync(
    join(cwd, "board.v"),
    `module board (input wire clk, reset, start, serial, output reg [7:0] pins);
  reg rst, in_valid;
  reg [${32 * inputs.length - 1}:0] z;
  wire [7:0] out;
  always @(posedge clk) {rst, in_valid, z, pins} <= {reset, start, z[${32 * inputs.length - 2}:0], serial, out};
  fcsmpc_policy policy (
    .clk(clk), .rst(rst), .in_valid(in_valid), ${inputs},
    .in_ready(out[0]), .out_valid(out[1]), .mode(out[3:2]), .gates(out[5:4]), .intervened(out[6]), .fault(out[7])
  );
endmodule
`,
  );
  run("yosys -q fcsmpc_policy.v board.v -p", { more: ["synth_ice40 -dsp -top board -json board.json"] });
  run(
    "nextpnr-ice40 --up5k --package sg48 --json board.json --freq 45 --timing-allow-fail --report report.json",
  );
  const { fmax, utilization } = read("report.json");
  const clocks = Object.values(fmax).map(({ achieved }) => achieved);
  console.log(`${clocks.map((mhz) => mhz.toFixed(1))} MHz, ${utilization.ICESTORM_LC.used} logic cells`);
  expect(clocks).toHaveLength(1);
  expect(clocks[0]).toBeGreaterThanOrEqual(45);

  // nextpnr times each pin of a multiplier as a register's. A path through one that is not would be cut short.
  const registers = Object.values(read("board.json").modules.board.cells)
    .filter(({ type }) => type === "SB_MAC16")
    .map(({ parameters: p }) => [p.A_REG, p.B_REG, p.TOPOUTPUT_SELECT, p.BOTOUTPUT_SELECT].map(Number));
  expect(registers).toEqual(Array(8).fill([1, 1, 1, 1]));
});

test("the bench fails on a wrong product, gate, latency or guard", async () => {
  const build = await exported(pretrainedPolicy(fcTlbc).withGuard(), { format: "verilog" });
  const source = build.files["fcsmpc_policy.v"];
  expect(benchOutput(build)).toMatch(/^PASS/);
  for (const [right, wrong] of [
    ["weight * high_operand", "(weight ^ 1) * high_operand"],
    ["if (!refused) gates <= ", "if (!refused) gates <= ~"],
    ["out_valid <= done", "out_valid <= score"],
    ["if (!refused) mode <= best", "mode <= wanted"],
  ]) {
    expect(source).toMatch(right);
    writeFileSync(join(build.cwd, "fcsmpc_policy.v"), source.replace(right, wrong));
    const output = benchOutput(build);
    expect(output).toMatch(/^FAIL: \d+ of/m);
    expect(output).not.toContain("PASS");
  }
});

test("yosys reads a guarded module as the simulator does", async () => {
  const build = await exported(await policies["a guarded policy that reads the previous mode"](), {
    format: "verilog",
  });
  build.run("yosys -q fcsmpc_policy.v -p", {
    more: ["prep -top fcsmpc_policy; check -assert; write_verilog -noattr fcsmpc_policy.v"],
  });
  expect(benchOutput(build)).toMatch(/^PASS/);
});

test.each([[[0, 1, 1, 0]], [[0, 1, 0, 1]]])(
  "the logits %j give the first of the best modes",
  async (logits) => {
    const policy = preferring(pretrainedPolicy(fcTlbc), logits);
    const build = await exported(policy, { format: "verilog" });
    expect(simulated(build, policy, [[0, 0, 0, 0, 0, 0]])).toEqual([1]);
  },
);

test("a user's text is no directive or pragma", () => {
  expect(quoted("a\n`include synthesis translate_off */")).not.toMatch(/[\n`*]|synthesis|translate_off/);
});

test.each([
  { format: "verilog", multipliers: 1 },
  { format: "verilog", multipliers: 2.5 },
  { format: "c", multipliers: 8 },
])("refuses %j", async (options) => {
  await expect(exportPolicy(pretrainedPolicy(fcTlbc), options)).rejects.toThrow(/multipliers/);
});
