import { execFileSync } from "node:child_process";
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";

/** Runs a netlist that writes `output` with wrdata, and returns that file's rows of numbers. */
export function runNetlist(netlist, output) {
  const cwd = mkdtempSync(join(tmpdir(), "fcsmpc-spice-"));
  try {
    writeFileSync(join(cwd, "circuit.cir"), netlist);
    execFileSync("ngspice", ["-b", "circuit.cir"], { cwd, stdio: "pipe", maxBuffer: 1e8, timeout: 240_000 });
    const lines = readFileSync(join(cwd, output), "utf8").trim().split("\n");
    return lines.map((line) => line.trim().split(/\s+/).map(Number)).filter(([time]) => !Number.isNaN(time));
  } finally {
    rmSync(cwd, { recursive: true });
  }
}

/** The probes' values at the start of each period but the first, for a circuit of these lines. */
export function transient(lines, probes, period, steps, options = "reltol=1e-6", points = 200) {
  const control = [
    `tran ${period} ${steps * period} 0 ${period / points} uic`,
    "linearize",
    "set wr_singlescale",
    "set numdgt=10",
    `wrdata out.txt ${probes.join(" ")}`,
    "quit",
  ];
  const netlist = [
    "test circuit",
    ...lines,
    `.options ${options}`,
    ".control",
    ...control,
    ".endc",
    ".end",
    "",
  ].join("\n");
  return runNetlist(netlist, "out.txt")
    .slice(1, steps)
    .map((row) => row.slice(1));
}

/** A source that is 1 in the periods where `levels` is. It rises `delay` late, and falls on time. */
export function gateSource(name, levels, period, delay = 0) {
  const edges = levels.flatMap((level, k) => {
    const time = k * period + (level ? delay : 0);
    return k > 0 && level !== levels[k - 1]
      ? [`+ ${time - 5e-11} ${levels[k - 1]} ${time + 5e-11} ${level}`]
      : [];
  });
  return [`V${name} ${name} 0 PWL(0 ${levels[0]}`, ...edges, "+ )"];
}

/** The two devices of a complementary pair, each between two nodes: `on` conducts when the gate is 1. */
export function switchPair(name, on, off, levels, period, deadTime = 0) {
  return [
    ...gateSource(`g${name}`, levels, period, deadTime),
    ...gateSource(
      `n${name}`,
      levels.map((level) => 1 - level),
      period,
      deadTime,
    ),
    `Son${name} ${on} g${name} 0 device`,
    `Soff${name} ${off} n${name} 0 device`,
  ];
}

export const deviceModel = (resistance = 1e-6) => `.model device SW(Ron=${resistance} Roff=1e8 Vt=0.5 Vh=0)`;

export const largestGap = (rows, signals) =>
  Math.max(...rows.flatMap((row, k) => row.map((value, i) => Math.abs(value - signals[i][k + 1]))));
