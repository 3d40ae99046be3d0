// Tables in the layouts of instruments and simulators, with numbers of our own.
import { createExpert, defineConverter, fcTlbc } from "@fcsmpc/expert";
import { EXAMPLE_DRIVES, modelOf } from "@fcsmpc/expert/internal";
import fc from "fast-check";
import { expect, test } from "vitest";
import { readDataset } from "../src/table/dataset.js";
import { readProfile, readSetPoints } from "../src/table/scenario.js";
import { workspace } from "./support.js";

const { fcsmpc, json, write } = workspace();

async function read(contents, columns) {
  const notes = [];
  const { profile } = await readProfile(
    write("table.csv", contents),
    { columns, onNote: (text) => notes.push(text) },
    { duration: 1, R: 36 },
  );
  const values = [profile.t, profile.vin, profile.R ?? profile.io].map((column) =>
    Array.from(column, (value) => Number(value.toPrecision(12))),
  );
  return { values, notes: notes.join("\n") };
}

const [T, VIN, IO] = [
  [0, 0.001, 0.002],
  [118, 112, 110],
  [5, 6, 7.5],
];
const SI = "0,118,5\n0.001,112,6\n0.002,110,7.5\n";
const MS = "0,118,5\n1,112,6\n2,110,7.5\n";
const SHUNT = "0,118,0.5\n0.001,112,0.6\n0.002,110,0.75\n";
const UNTIMED = "118,0.5\n112,0.6\n110,0.75\n";
const BY_PLACE = "t=#1,vin=#2,io=#3";
const BY_CHANNEL = "vin=CH1,io=10*CH2";

const PREAMBLE = `Model,XY100\nHorizontal Units,s,\nVertical Units,V,V\nLabel,,\nTIME,CH1,CH2\n${SHUNT}`;
const SETTINGS = `"Header Size",7\n"TraceName"  ,"CH1  ","CH2  "\n"BlockSize"  ,3  ,3\n"VUnit"  ,"V  ","A  "\n"HResolution"  ,1.0E-03 ,1.0E-03\n"HUnit"  ,"s  ","s  "\n"PointNo",1,1\n\n`;
const SEQUENCE = `X,CH1,CH2,Start,Increment,\r\nSequence,Volt,Volt,-1.0e-03,1.0e-03\r\n${SHUNT.replace("0.001", "1").replace("0.002", "2")}`;
const MILLIVOLTS =
  "Time;Channel A;Channel B\n(ms);(V);(mV)\n\n0,0;118,0;500,0\n1,0;112,0;600,0\n2,0;110,0;750,0\n";
const PAGE = `Index   time     v(vin)    i(vs)   \n${"-".repeat(40)}\n`;

test.each([
  ...[
    "t in ms",
    "Time ms",
    '"Time, ms"',
    "Time: ms",
    "t - ms",
    "t {ms}",
    "t (in ms)",
    "t [ms] raw",
    '"t\n(ms)"',
  ].map((name) => [`the name ${name}`, `${name},Vin in V,Iout in A\n${MS}`, BY_PLACE]),
  ["units after in", `t in ms,Vin in V,Iout in A\n${MS}`],
  ["a time with only a unit", `in s,C1 in V,C2 in V\n${SHUNT}`, "vin=C1,io=10*C2"],
  [
    "one column in seconds",
    `Sample Interval,CH1:0.5,CH2:0.5\nVertical Units,CH1:V,CH2:V\nHorizontal Units,us\nSource,CH1,CH2\nSecond,Volt,Volt\n${SHUNT}`,
    BY_CHANNEL,
  ],
  [
    "settings beside the data",
    "Record Length,3,,-0.001,118,,Record Length,3,,-0.001,0.5,\nSample Interval,1e-3,,0,112,,Sample Interval,1e-3,,0,0.6,\n,,,0.001,110,,,,,0.001,0.75,\n",
    "t=#4,vin=#5,io=10*#11",
  ],
  ...[",", ";", "\t", "|", " ", ", "].map((mark) => [
    `no header, with "${mark}"`,
    SI.replaceAll(",", mark),
    BY_PLACE,
  ]),
  ["no header, with decimal commas", SI.replaceAll(",", ";").replaceAll(".", ","), BY_PLACE],
  ["a title and no header", `Load step\n2026\n${SI}`, BY_PLACE],
  ["a title as wide as the header", `Scope export,bench 2,run 1\nZeit (ms),U (V),I (A)\n${MS}`, BY_PLACE],
  ["a title with a stray quote", `"Bench 2\n"t","vin","io"\n${SI}`],
  ["units among the settings", PREAMBLE, "t=#1,vin=#2,io=10*#3"],
  ["prefixes among the settings", "X Unit,ms\nY Units,V,mA\nt,vin,io\n0,118,5000\n1,112,6000\n2,110,7500\n"],
  ["units in brackets of full width", `t（ms）,vin［V］,io（A）\n${MS}`],
  ["units above the names", `ms,V,A\nt,vin,io\n${MS}`],
  ["units in brackets between spaces", `t vin io\n[ms] [V] [A]\n${MS.replaceAll(",", " ")}`],
  ["the name of a device above it", `Unit,A\nt,vin,io\n${SI}`],
  [
    "numbers among its settings",
    `Probe,1,10,10\nn,a,b,c\n${SI.replace(/^(?=.)/gm, "x,")}`,
    "t=#2,vin=#3,io=#4",
  ],
  ["units in a comment", `# t,vin,io\n# ms,V,A\n${MS}`],
  ["descriptions, then units", `t,vin,io\nclock,input,load\nms,V,A\n${MS}`],
  ["settings below the names", SETTINGS + SI, "t=#1,vin=CH1,io=CH2"],
  ["settings below the names, by place", SETTINGS + SI, BY_PLACE],
  ["settings below the names, and no time", `${SETTINGS},118,5\n,112,6\n,110,7.5\n`, "vin=CH1,io=CH2"],
  ["a label in the first row alone", "event,t,vin,io\nstart,0,118,5\n,0.001,112,6\n,0.002,110,7.5\n"],
  ["a start and an increment below their labels", SEQUENCE, BY_CHANNEL],
  [
    "a start and an increment among the names",
    `CH1V,CH2V,t0 =-1e-03, tInc = 1e-03,\n${UNTIMED}`,
    "vin=CH1V,io=10*CH2V",
  ],
  ["an increment with a unit", `Sample interval (ms),1\nCH1,CH2\n${UNTIMED}`, BY_CHANNEL],
  ["a probe's factor with its units", MILLIVOLTS, "vin=Channel A,io=10A/V*Channel B"],
  ["a probe's factor with prefixes", MILLIVOLTS, "vin=Channel A,io=10mA/mV*Channel B"],
  ["a note of two lines", 't,vin,io,note\n0,118,5,"start\n1,5,2,5"\n0.001,112,6,step\n0.002,110,7.5,end\n'],
  ["names cut by commas over numbers cut by spaces", `# t,vin,io\n${SI.replaceAll(",", " ")}`],
  [
    "pages of a printout",
    `   a load step\n   Transient Analysis  Sun Dec 20 20:59:38  2026\n${"-".repeat(40)}\n${PAGE}0\t0\t118\t5\t\n1\t1e-3\t112\t6\t\n\f\n${PAGE}2\t2e-3\t110\t7.5\t\n`,
    "io=i(vs)",
  ],
])("a table with %s is read", async (_, contents, columns) => {
  expect((await read(contents, columns)).values).toEqual([T, VIN, IO]);
});

test.each([
  [PREAMBLE, "vin=CH1,io=CH2", /line 3: io must be in A.*'io=<number>A\/V\*CH2'/],
  [MILLIVOLTS, "vin=Channel A,io=Channel B", /line 2: io must be in A.*'io=<number>A\/V\*Channel B'/],
  [`t,vin,io (mA)\n${SI}`, "io=10A/V*io", /the column for io must be in V/],
  [`CH1V,CH2V,dt=1ms\n${UNTIMED}`, "vin=CH1V,io=CH2V", /io must be in A/],
  ["Points,2,,0,118\nVertical Units,V,,1,112\n", "t=#4,vin=120V,io=#5", /line 2: io must be in A/],
  [SEQUENCE, undefined, /no column for vin \(/],
  [SEQUENCE, `t=X,${BY_CHANNEL}`, /Leave t out of --columns/],
  [`dt,1e-6\ntout,vin,io\n${SI}`, undefined, /no column for t/],
  [`a (s),b (s),vin,io\n0,0,118,5\n`, undefined, /columns 1 and 2 could both be t/],
  [`t in min,vin,io\n${MS}`, BY_PLACE, /t must be in s/],
  [`Zeit,U,I\nmin,,\n${MS}`, BY_PLACE, /line 2: t must be in s/],
  [`t (ms),vin,io\nus,V,A\n${MS}`, undefined, /line 2: the header gives t another unit/],
  ["t,vin,io\n0,,5\n1,,5\n", undefined, /blank cell, first for vin/],
  [SI, undefined, /there is no header.*'t=#N'/],
  [`0,1,2\n${SI}`, BY_PLACE, /line 1: these may be the numbers of the columns/],
  [`0,NaN,5\n${SI}`, BY_PLACE, /line 1: vin: "NaN"/],
  [`t,vin,io\nabc,118,5\n${SI}`, undefined, /line 2: t: "abc"/],
  [`t,vin,io\ns,V,A\nNaN,NaN,NaN\n${SI}`, undefined, /line 3: t: "NaN"/],
  [`t,vin,CH2\n${SI}`, undefined, /no column for the load.*R=36ohm/],
  [`t,vin,io\n${SI}`, "io=5V", /no column for 5V/],
  [
    "Title: a step\nDate: today\nPlotname: Transient\nNo. Variables: 3\nValues:\n 0\t0\n",
    undefined,
    /SPICE raw.*wrdata/,
  ],
  [Buffer.from("Title: a\nPlotname: b\nNo. Variables: 3\nBinary:\n\0", "utf16le"), undefined, /SPICE raw/],
  ["MATLAB 5.0 MAT-file\0\0", undefined, /MAT-file.*writetable/],
])("%j, with the columns %s, is refused with its cause", async (contents, columns, message) => {
  await expect(read(contents, columns)).rejects.toThrow(message);
});

test("one channel runs on the nominal load, and a quantity is a constant", async () => {
  const table = "Time,Ampl\n0,118\n0.001,112\n0.002,110\n";
  expect(await read(table, "vin=Ampl")).toEqual({
    values: [T, VIN, [36, 36, 36]],
    notes: expect.stringMatching(/nominal 36 Ω/),
  });
  expect(await read(table, "vin=Ampl,R=1.5kohm")).toEqual({
    values: [T, VIN, [1500, 1500, 1500]],
    notes: expect.not.stringMatching(/nominal/),
  });
  expect((await read(table, "vin=120V,R=Ampl")).values).toEqual([T, [120, 120, 120], VIN]);
  expect((await read(`t,120V,io\n${SI}`, "vin=120V")).values).toEqual([T, VIN, IO]);
});

test("a bare factor sets the file's prefix aside, and says so", async () => {
  expect(await read(`Time (ms),CH1 (V),CH2 (mA)\n${MS}`, "vin=CH1,io=2*CH2")).toEqual({
    values: [T, VIN, [10, 12, 15]],
    notes: expect.stringMatching(/mA is set aside.*'io=<number>A\/A\*CH2'/),
  });
});

test("blank cells in the last rows are left out, with a note", async () => {
  expect(await read(`x-axis,1,2\nsecond,Volt,Ampere\n${SI}0.003,,\n0.004,,\n`, "vin=1,io=2")).toEqual({
    values: [T, VIN, IO],
    notes: expect.stringMatching(/left out lines 6 to 7/),
  });
});

test("decide answers each row with a line", async () => {
  const rows = ["2.25,85.5,176.4,12.5,110.5,6.5", "15.5,95.25,183.5,6.25,130,4.25"];
  const expert = createExpert(fcTlbc);
  const modes = rows.map((row) => expert.modeNames[expert.decide(row.split(",").map(Number))]);
  write("blank.csv", ["iL,vCf,vo,iref,vin,io", ",90,180,7,120,5", ...rows, "7,90,180,7,120,"].join("\n"));
  write("beside.csv", `Length,2,,${rows[0]}\n,,,${rows[1]}\n`);
  const [text, blank, beside] = await Promise.all([
    fcsmpc("decide blank.csv"),
    json("decide blank.csv"),
    json("decide beside.csv --columns iL=#4,vCf=#5,vo=#6,iref=#7,vin=#8,io=#9"),
  ]);
  expect(text.stdout).toBe(`mode\n\n${modes.join("\n")}\n\n`);
  expect([blank.modes, beside.modes]).toEqual([[null, ...modes, null], modes]);
});

test("a mode's index may be written in any notation, but must be whole", async () => {
  const labels = async (...cells) => {
    const text = `# iL,vCf,vo,iref,vin,io,mode\n${cells.map((cell) => `7,90,180,7,120,5,${cell}\n`).join("")}`;
    return [...(await readDataset(write("data.csv", text), createExpert(fcTlbc), {})).labels];
  };
  expect(await labels("0.000e+00", "3.0E0", "20e-1", "1.")).toEqual([0, 3, 2, 1]);
  for (const cell of ["1.5e0", "1e1"])
    await expect(labels(cell)).rejects.toThrow(/line 2: mode must be one of/);
});

test("any layout gives the values that were written", async () => {
  const layout = fc.record({
    rows: fc.array(fc.tuple(fc.integer({ min: 10, max: 999 }), fc.nat(9999)), { minLength: 2, maxLength: 6 }),
    order: fc.shuffledSubarray([0, 1, 2, 3], { minLength: 4 }),
    delimiter: fc.constantFrom(",", ";", "\t", "|"),
    titles: fc.subarray([
      ["Load test"],
      ["Points", "1000"],
      ["Export", "bench 2", "run 1", "final"],
      [],
      ["# 1 2 3"],
    ]),
    units: fc.constantFrom("none", "row", "N (U)", "N [U]", "N in U", "N / U", "N_U", "N U"),
    underNames: fc.subarray([[], ["-----"], ["# a comment"]]),
    byPlace: fc.boolean(),
    hasNames: fc.boolean(),
    trailing: fc.boolean(),
  });
  await fc.assert(
    fc.asyncProperty(
      layout,
      async ({ rows, order, delimiter, titles, units, underNames, byPlace, hasNames, trailing }) => {
        const ordered = (cells) => [...order.map((i) => cells[i]), ...(trailing ? [""] : [])];
        const written = ["ms", "V", "mA", "K"];
        const names = (byPlace ? ["Zeit", "Spannung", "Strom", "Ofen"] : ["time", "vin", "io", "oven"]).map(
          (name, i) =>
            units.startsWith("N")
              ? units.replace(/[NU]/g, (part) => (part === "N" ? name : written[i]))
              : name,
        );
        const header =
          hasNames || !byPlace ? [ordered(names), ...(units === "row" ? [ordered(written)] : [])] : [];
        const lines = [
          ...titles,
          ...header,
          ...underNames,
          ...rows.map((row, i) => ordered([i, ...row, 300])),
        ];
        const columns = ["t", "vin", "io"].map((name, i) => `${name}=#${order.indexOf(i) + 1}`).join();
        const scale = header.length > 0 && units !== "none" ? 1000 : 1;
        const text = lines.map((cells) => cells.join(delimiter)).join("\n");
        expect((await read(text, byPlace ? columns : undefined)).values).toEqual([
          rows.map((_, i) => i / scale),
          rows.map(([vin]) => vin),
          rows.map(([, io]) => io / scale),
        ]);
      },
    ),
    { seed: 1, numRuns: 150 },
  );
});

test("a drive's columns may end in their units", async () => {
  const model = modelOf(defineConverter(EXAMPLE_DRIVES.synchronous));
  const { profile } = await readSetPoints(
    write("drive.csv", "t,torque_Nm,speed_rpm\n0,5,30\n"),
    {},
    model,
    1,
  );
  expect([profile.torque[0], profile.speed[0]]).toEqual([5, expect.closeTo(Math.PI, 9)]);
});
