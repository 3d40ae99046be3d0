import { readdirSync, readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { largestGap, runNetlist } from "../../../expert/test/system/ngspice.js";
import { workspace } from "../support.js";

const { fcsmpc, json, path, write } = workspace();
const read = (name) => readFileSync(path(name), "utf8");
write("steps.csv", "t,vin,R\n0,120,30\n0.002,105,30\n0.004,105,18\n");
write(
  "built.yaml",
  "duration: 0.006\nprofile: { t: [0, 0.003], vin: [110, 130], io: [3, 5] }\nscale: { L: 0.8, C: 1.2 }\nstart: cold\n",
);

test.each([
  ["fc-tlbc", "--scenario steps.csv --duration 6ms"],
  ["npc-buck", "--scenario steps.csv --duration 6ms"],
  ["fc-tlbc", "--scenario built.yaml"],
  ["fc-tlbc", "--duration 6ms --set hardware.deadTime=300ns --set hardware.windingResistance=0.05"],
  ["npc-buck", "--duration 6ms --set hardware.deadTime=300ns --set hardware.switchResistance=0.01"],
])("ngspice replays %s %s within 20 mA and 20 mV", async (converter, flags) => {
  await json(
    `simulate --converter ${converter} --controller expert ${flags} --spice run.cir --trace run.csv --force`,
  );
  const trace = read("run.csv")
    .trim()
    .split("\n")
    .slice(1)
    .map((line) => line.split(",").map(Number));
  const rows = runNetlist(read("run.cir"), "run.cir.txt").slice(1, trace.length);
  expect(rows).toHaveLength(299);
  expect(
    largestGap(
      rows.map((row) => row.slice(1)),
      [1, 2, 3].map((i) => trace.map((row) => row[i])),
    ),
  ).toBeLessThan(0.02);
});

test("there is no netlist for a circuit that cannot exist", async () => {
  expect(await fcsmpc("simulate --converter fc-tlbc-as-printed --spice none.cir")).toMatchObject({
    code: 2,
    stderr: expect.stringMatching(/netlist only for/),
  });
});

test("export writes each format, reports its size, and never overwrites", async () => {
  const report = await json("export pretrained --guard --format c-fixed --prefix boost --out out");
  expect(report).toMatchObject({
    multiplyAdds: 40,
    flashBytes: expect.any(Number),
    ramBytes: expect.any(Number),
    warnings: [],
  });
  expect(report.fixedPoint.costRatio).toBeLessThanOrEqual(1.01);
  expect(read("out/boost_policy.h")).toMatch(/converter: "fc-tlbc".*seed: 1/s);
  for (const format of ["c", "onnx", "tfjs"]) await json(`export pretrained --format ${format} --out out`);
  expect(readdirSync(path("out"))).toHaveLength(9);
  const version = (await fcsmpc("--version")).stdout.trim();
  await json("simulate --duration 1ms --spice out/run.cir");
  for (const file of readdirSync(path("out")).filter((name) => name !== "weights.bin"))
    expect(read(`out/${file}`), file).toContain(
      file.endsWith(".onnx") ? `"${version}"` : `fcsmpc ${version}`,
    );
  expect((await fcsmpc("export pretrained --format c --out out")).code).toBe(2);
  expect((await fcsmpc("export pretrained --format c --prefix 1a")).code).toBe(2);
});

test("export warns if a step cannot fit the period at the given clock", async () => {
  const at = (clock) => `export pretrained --format c --clock ${clock} --out timed --force`;
  expect(await json(at("170MHz"))).toMatchObject({ periodCycles: 3400, warnings: [] });
  expect(await json(at("8MHz"))).toMatchObject({
    periodCycles: 160,
    warnings: [expect.stringMatching(/160 clock cycles, so it cannot fit/)],
  });
  expect((await fcsmpc(at("20MHz"))).stderr).toMatch(/400 clock cycles.*time the step on your board/s);
  for (const command of [at("170"), at("fast"), at("170MHz").replace("format c", "format onnx")])
    expect(await fcsmpc(command)).toMatchObject({ code: 2, stderr: expect.stringContaining("--clock") });
});

test("export writes Verilog, trades multipliers for cycles, and warns of a slow clock", async () => {
  const report = await json(
    "export pretrained --format verilog --multipliers 2 --clock 1MHz --prefix left --out fpga",
  );
  expect(report.fpga.multipliers).toBe(2);
  expect(report.fpga.cycles).toBeGreaterThan(report.multiplyAdds);
  expect(report.fixedPoint.agreement).toBeGreaterThan(0.99);
  expect(report.warnings).toEqual([expect.stringMatching(/a period has 20, so it cannot fit/)]);
  expect(read("fpga/left_policy.v")).toMatch(
    /by fcsmpc \d+\.\d+.*outer loop is NOT in.*module left_policy \(/s,
  );
  expect(read("fpga/left_policy_tb.v")).toMatch(/by fcsmpc \d+\.\d+.*left_policy policy \(/s);
});
