import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { gateSource, runNetlist, transient } from "../../../expert/test/system/ngspice.js";
import { workspace } from "../support.js";

const { fcsmpc, json, path, shell, write } = workspace();
const read = (name) => readFileSync(path(name), "utf8");
const fixture = (name) =>
  readFileSync(new URL(`../../../expert/test/fixtures/netlists/${name}.cir`, import.meta.url), "utf8");

const MODELS = ".model high SW(Ron=20m Roff=1e8 Vt=0.5)\n.model low SW(Ron=30m Roff=1e8 Vt=-0.5)\n.end";
const STEPS = 300;

/** Each has losses, and probes for its states. */
const CIRCUITS = {
  sepic: {
    text: fixture("sepic")
      .replace("g 0 ideal", "ga 0 high")
      .replace("gn 0 ideal", "0 ga low")
      .replace("L2 0 x 1.71m", "L2 x w 1.71m\nRL2 w 0 0.4")
      .replace("C1 sw x 4.7u", "C1 sw e 4.7u\nRC1 e x 0.1")
      .replace(".end", MODELS),
    config: "period: 5us\nvref: 400",
    pairs: "{ a: [S1, S2] }",
    probes: "i(L1) i(L2) v(sw,e) v(out)",
    period: 5e-6,
  },
  "five-level": {
    text: fixture("five-level").replace(".end", MODELS),
    config: "period: 1us\nvref: 30",
    pairs: "{ a: [S1, S2], b: [S3, S4], c: [S5, S6], d: [S7, S8] }",
    probes: "i(L) v(p1,n1) v(p2,n2) v(p3,n3) v(out)",
    period: 1e-6,
  },
};

/** The rows of the trace, from the time to the mode's name. */
async function simulated({ text, config, pairs, period }, flags) {
  write("own.cir", text);
  write("own.yaml", `netlist: { file: own.cir, input: Vin, load: Rload, pairs: ${pairs} }\n${config}`);
  await json(
    `simulate --config own.yaml --duration ${STEPS * period} --spice run.cir --trace run.csv --force ${flags}`,
  );
  return read("run.csv")
    .trim()
    .split("\n")
    .slice(1)
    .map((line) => line.split(","));
}

/** `rows` are the states from the second period on. */
function expectAgreement(rows, trace) {
  expect(rows).toHaveLength(STEPS - 1);
  const gaps = rows.flatMap((row, k) => row.map((value, i) => Math.abs(value - trace[k + 1][i + 1])));
  expect(Math.max(...gaps)).toBeLessThan(0.02);
}

const replayed = () =>
  runNetlist(read("run.cir"), "run.cir.txt")
    .slice(1, STEPS)
    .map((row) => row.slice(1));

test.each(Object.keys(CIRCUITS))(
  "the %s follows ngspice on the user's own lines, within 20 mA and 20 mV",
  async (name) => {
    const { text, probes, period } = CIRCUITS[name];
    const trace = await simulated(CIRCUITS[name], "--scenario steady");
    // These lines never pass through the reader. Only the start and the gates are added.
    const stores = text
      .split("\n")
      .filter((line) => /^[LC]/.test(line))
      .sort((a, b) => (a[0] === b[0] ? 0 : a[0] === "L" ? -1 : 1));
    const lines = text
      .trim()
      .split("\n")
      .slice(1, -1)
      .map((line) => (stores.includes(line) ? `${line} IC=${trace[0][1 + stores.indexOf(line)]}` : line));
    const gates = [...trace[0].at(-1).slice(1)].flatMap((_, i) =>
      gateSource(
        `g${"abcd"[i]}`,
        trace.map((row) => Number(row.at(-1)[i + 1])),
        period,
      ),
    );
    expectAgreement(transient([...lines, ...gates], [probes], period, STEPS), trace);
    expectAgreement(replayed(), trace);
  },
);

const FILTERED = {
  text: `An inverting buck-boost, with parts in series and in parallel
    Vin in 0 24\nCin in 0 10u\nM1 in g sw fet\nM2 sw gn out fet\n.model fet VDMOS(Ron=20m)
    L1 sw a 60u Rser=10m\nVsense a b 0\nL2 0 b 40u\nC1 out 0 150u Rser=2m\nC2 0 out 150u Rser=2m\nRload out 0 5`,
  config: "period: 2us\nvref: 15",
  pairs: "{ a: [M1, M2] }",
  period: 2e-6,
};

const SPLIT = {
  text: fixture("found/split-boost")
    .replace("top mid 220u", "top mid 47u Rser=0.2")
    .replace("mid bot 220u", "mid e 100u\nResr e bot 50m")
    .replace(/^D(\d) (\w+ \w+) dd/gm, "Sd$1 $2 g 0 sw"),
  config: "period: 2us\nvref: 300",
  pairs: "{ a: [S1, Sd1], b: [S2, Sd2] }",
  period: 2e-6,
};

test.each([
  ["a split output", SPLIT, "--scenario steps.csv", "t,vin,R\n0,120,100\n0.0002,170,60\n"],
  ["a split output with component errors", SPLIT, "--scenario s3 --set hardware.esr=0.1", ""],
  ["the SEPIC", CIRCUITS.sepic, "--scenario steps.csv", "t,vin,R\n0,300,80\n0.0005,280,120\n"],
  [
    "a dead time",
    CIRCUITS["five-level"],
    "--scenario steady --set hardware.deadTime=20ns --set nominal.R=5",
    "",
  ],
  [
    "joined parts",
    FILTERED,
    "--scenario steps.csv --set components.L2=50uH",
    "t,vin,R\n0,24,5\n0.0002,20,8\n",
  ],
  [
    "the ramp of vin into a filter",
    {
      text: `A buck behind an LC filter\nVin src 0 48\nLf src in 2u Rser=50m\nCf in 0 100u
        S1 in sw ga 0 high\nS2 sw 0 0 ga low\nL1 sw out 100u\nC1 out 0 220u\nRload out 0 4\n${MODELS}`,
      config: "period: 2us\nvref: 12",
      pairs: "{ a: [S1, S2] }",
      period: 2e-6,
    },
    "--scenario steps.csv",
    "t,vin,R\n0,48,4\n0.0001,40,4\n0.0002,56,4\n",
  ],
])("the deck of --spice replays %s", async (_, circuit, flags, steps) => {
  write("steps.csv", steps);
  const trace = await simulated(circuit, flags);
  expectAgreement(replayed(), trace);
});

test.each([
  ["--levels 5", 30],
  ["--phases 3", 30],
  ["--levels 3 --phases 2 --boost", 100],
])("ngspice runs the netlist of init %s, near its vref", async (flags, vref) => {
  await fcsmpc(`init ladder.yaml --force ${flags}`);
  const { stdout } = await shell("ngspice -b ladder.cir");
  const vo = Number([...stdout.matchAll(/^\d+\t\S+\t(\S+)/gm)].at(-1)[1]);
  expect(Math.abs(vo / vref - 1)).toBeLessThan(0.03);
});
