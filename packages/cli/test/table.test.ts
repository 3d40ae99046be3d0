import { InputError } from "@fcsmpc/expert";
import fc from "fast-check";
import { expect, test } from "vitest";
import { readProfile } from "../src/table/scenario.js";
import { workspace } from "./support.js";

const { write } = workspace();

async function read(contents, options = {}) {
  const notes = [];
  const { profile } = await readProfile(
    write("table.csv", contents),
    { ...options, onNote: (text) => notes.push(text) },
    { duration: 1, R: 36 },
  );
  return { columns: [profile.t, profile.vin, profile.R ?? profile.io].map((values) => [...values]), notes };
}

const CLEAN = [
  [0, 0.0015, 0.003],
  [120, 17.889, 130.5],
  [5, 2.5, 0.25],
];
const LTSPICE =
  "time\tV(a,b)\tI(Rµ)\r\n0.000000e+000\t1.200000e+002\t5.000000e+000\r\n1.500000e-003\t1.788900e+001\t2.500000e+000\r\n3.000000e-003\t1.305000e+002\t2.500000e-001\r\n";
const LT_COLUMNS = { columns: "vin=V(a,b),io=I(Rµ)" };
const stepped = (runs) =>
  `time\tV(vin)\tI(io)\n${runs.map((rows, i) => `Step Information: R=${i}K  (Run: ${i + 1}/${runs.length})\n${rows}`).join("")}`;
const RUN = LTSPICE.split("\r\n").slice(1).join("\n");

test.each([
  ["clean", "t,vin,io\n0,120,5\n0.0015,17.889,2.5\n0.003,130.5,0.25\n"],
  [
    "an oscilloscope's",
    "x-axis,1,2\nsecond,Volt,Ampere\n-2.0E-03,,\n-1.5E-03,+1.0E+00,\n-1.000E-03,+120.0E+00,+5.000E+00\n+500.0E-06,+17.889E+00,+2.5E+00\n+2.0E-03,+130.5E+00,+250.0E-03\n",
    { columns: "vin=1,io=2" },
  ],
  ["LTspice's in Latin-1", Buffer.from(LTSPICE, "latin1"), LT_COLUMNS],
  ["LTspice's in UTF-16", Buffer.from(LTSPICE, "utf16le"), LT_COLUMNS],
  ["big-endian UTF-16", Buffer.from(`\uFEFF${LTSPICE}`, "utf16le").swap16(), LT_COLUMNS],
  ["LTspice's with one run", stepped([RUN])],
  ["the second of LTspice's runs", stepped(["0\t1\t1\n1\t1\t1\n", RUN, "0\t2\t2\n"]), { run: 2 }],
  ["PLECS's", '"Time / s","vin","io"\n0,120,5\n0.0015,17.889,2.5\n0.003,130.5,0.25'],
  [
    "a spreadsheet's",
    '\uFEFFLoad test, vin and io;;\r\n;;\r\nT [ms];Vin (V);IO [mA];note\r\n0;120;5000;a\r\n;;\r\n1,5;17,889;2500;"b;\nc"\r\n3;130,5;250\r\n\r\n',
  ],
  ["quoted decimal commas", 't,vin,io\n0,120,5\n"0,0015","17,889","2,5"\n"0,003","130,5","0,25"\n'],
  [
    "spaces, and units in the cells",
    "  t [µs]   vin   io\r  0   120V   5\r  1500   17.889V   2.5\r  3000   130.5V   250mA\r",
  ],
  [
    "a comma in a name",
    "t,V(a,b),io\n0,120,5\n0.0015,17.889,2.5\n0.003,130.5,0.25\n",
    { columns: "vin=V(a,b)" },
  ],
  [
    "columns by position",
    "a,b,c\n5,0,120\n2.5,0.0015,17.889\n0.25,0.003,130.5\n",
    { columns: "t=#2,vin=#3,io=#1" },
  ],
  ...["t=Zeit [ms],vin=U (V),io=Last(mA)", "t=Zeit,vin=U,io=Last", "t=#1,vin=#2,io=#3"].map((columns) => [
    `with ${columns}, a`,
    "Zeit [ms],U (V),Last(mA)\n0,120,5000\n1.5,17.889,2500\n3,130.5,250\n",
    { columns },
  ]),
  ["units after an underscore", "t_ms,vin_V,io_mA\n0,120,5000\n1.5,17.889,2500\n3,130.5,250\n"],
  [
    "a probe's current beside vin",
    "time,I(Vin),V(vin),I(io)\n0,1,120,5\n0.0015,1,17.889,2.5\n0.003,1,130.5,0.25\n",
  ],
  [
    "a turned sign",
    "t,vin,I(R1)\n0,120,-5\n0.0015,17.889,-2.5\n0.003,130.5,-0.25\n",
    { columns: "io=-I(R1)" },
  ],
  [
    "a minus in a name",
    "t,vin,-I(R1)\n0,120,5\n0.0015,17.889,2.5\n0.003,130.5,0.25\n",
    { columns: "io=-I(R1)" },
  ],
  [
    "a sample count and a shunt's volts",
    "X,CH1,CH2\nSequence,Volt,Volt\n0,120,0.5\n1,17.889,0.25\n2,130.5,0.025\n",
    { columns: "t=1.5e-3*X,vin=CH1,io=10*CH2" },
  ],
  [
    "Simulink's names",
    'tout,Scope/vin,"y(:,2)"\n0,120,5\n0.0015,17.889,2.5\n0.003,130.5,0.25\n',
    { columns: "t=tout,vin=Scope/vin,io=y(:,2)" },
  ],
])("%s file gives the same values", async (_, contents, options) => {
  expect((await read(contents, options)).columns).toEqual(CLEAN);
});

test.each([
  ["time,V(vin),I(Rload)", undefined, /no column for the load/],
  ["time,I(Vin),io", undefined, /no column for vin/],
  ["time,I(Vin),io", "vin=I(Vin)", /vin must be in V/],
  ["t (min),vin,io", "t=t (min)", /t must be in s/],
  ["t,a,b", "vin=#1,io=#2", /column 1 cannot be both t and vin/],
])("the header %s, with the columns %s, is not misread", async (header, columns, message) => {
  await expect(read(`${header}\n0,120,5\n`, { columns })).rejects.toThrow(message);
});

test("a repeated time is kept as a step, and what is left out or moved is said", async () => {
  const { columns, notes } = await read("t,vin,R\n-2,,\n-1,120,36\n0,120,36\n0,100,inf\n1,100,inf\n");
  expect(columns).toEqual([
    [0, 1, 1, 2],
    [120, 120, 100, 100],
    [36, 36, Infinity, Infinity],
  ]);
  expect(notes).toEqual([
    expect.stringMatching(/left out line 2/),
    expect.stringMatching(/file's -1 s is its 0 s/),
  ]);
});

test.each([
  ["t,vin,R\n0,120,36\n\n0.2,100,36\n0.1,100,36\n", /line 5: time runs backwards/],
  ["title\nt,R\n0,36\n", /line 2: there is no column for vin/],
  ["t,vin,CH2\n0,120,5\n", /line 1: there is no column for the load/],
  ["t,vin,R\n0,120,36\n0.1,,36\n0.2,100,36\n", /line 3: there is a gap: vin/],
  ["t,vin,R\n0,120,36\n#N/A,100,36\n", /line 3: t: "#N\/A" is not a finite number/],
  ["t,vin,R\n0,120,36\n0,1,100,36\n", /line 3: the row has 4 cells/],
  ["t,vin,R\n0,120,0\n", /line 2: R must be at least/],
  ["t,vin,R,io\n0,120,36,5\n", /both R and io/],
  ["t,vin,VIN,R\n0,120,120,36\n", /columns 2 and 3 could both be vin/],
  ["t,vin [A],R\n0,120,36\n", /vin must be in V/],
  ["t,vin,R\nms,V,kg\n0,120,36\n", /line 2: R must be in Ω/],
  ["t;vin;R\n0;120;1.200\n", /line 2: R: "1.200" may be a decimal or thousands/],
  ["t;vin;R\n0,5;120;1.200\n", /line 2: R: .*decimal mark is ","/],
  ['t,vin,R\n0,120,36\n"1,120,36\n2,120,36\n', /line 3: a quote is never closed/],
  ["0,120,36\nt,vin,R\n1,120,36\n", /line 1: there is a row of numbers above the header/],
  [stepped([RUN, RUN]), /line 6: the file holds 2 runs .*--run 1/],
  ["PK\x03\x04rest", /workbook/],
])("%j is refused with its cause", async (contents, message) => {
  await expect(read(contents)).rejects.toThrow(message);
});

test("a file of many pieces keeps every row, and its line numbers", async () => {
  const rows = Array.from({ length: 30_000 }, (_, i) => `${i},120,36\r\n`).join("");
  expect((await read(`t,vin,R\r\n${rows}`)).columns[0]).toEqual([...Array(30_000).keys()]);
  await expect(read(Buffer.from(`t,vin,R\r\n${rows}1,120,36`, "utf16le"))).rejects.toThrow(
    /line 30002: time runs backwards/,
  );
});

test("a quote far down a file changes neither the values nor the line numbers", async () => {
  const rows = Array.from({ length: 30_000 }, (_, i) => `${i},${i === 20_000 ? '"120"' : 120},36\n`).join("");
  const { columns } = await read(`t,vin,R\n${rows}`);
  expect([columns[0], [...new Set(columns[1])]]).toEqual([[...Array(30_000).keys()], [120]]);
  await expect(read(`t,vin,R\n${rows}1,120,36\n`)).rejects.toThrow(/line 30002: time runs backwards/);
});

test("any dialect gives the values that were written", async () => {
  const cells = fc.array(
    fc.tuple(fc.nat(9999), fc.nat(99)).map(([whole, part]) => `${whole + 1}.${part}`),
    { minLength: 2, maxLength: 20 },
  );
  const dialect = fc.record({
    marks: fc.constantFrom([",", "."], [";", ","], [";", "."], ["\t", "."], ["\t", ","]),
    end: fc.constantFrom("\n", "\r\n", "\r", "\n\n"),
    encoding: fc.constantFrom("utf8", "utf16le"),
    opening: fc.constantFrom("", "\uFEFF", "A title\n", "\n\n"),
    quote: fc.constantFrom("", '"'),
  });
  await fc.assert(
    fc.asyncProperty(
      cells,
      dialect,
      async (values, { marks: [delimiter, mark], end, encoding, opening, quote }) => {
        const lines = [["Time", "VIN", "r"], ...values.map((value, i) => [`${i}`, value, value])];
        const text = lines
          .map((line) => line.map((cell) => quote + cell.replace(".", mark) + quote).join(delimiter))
          .join(end);
        expect((await read(Buffer.from(opening + text, encoding))).columns).toEqual([
          [...values.keys()],
          values.map(Number),
          values.map(Number),
        ]);
      },
    ),
    { seed: 1, numRuns: 150 },
  );
});

test("any damage gives finite values or an InputError", async () => {
  const junk = fc
    .array(fc.constantFrom(...'019.,;-e"\t\n\r #([tR\0', "vin", "NaN", "Step Information"), { maxLength: 8 })
    .map((parts) => parts.join(""));
  await fc.assert(
    fc.asyncProperty(fc.nat(45), fc.nat(4), junk, async (at, cut, text) => {
      const clean = "t,vin,R\n0,120,36\n0.2,100.5,36\n0.3,130,24\n";
      const result = await read(clean.slice(0, at) + text + clean.slice(at + cut)).catch((error) => error);
      return result instanceof InputError || result.columns.slice(0, 2).flat().every(Number.isFinite);
    }),
    { seed: 1, numRuns: 600 },
  );
});

test.each([
  ["Time (ms),Vin (V),Power (kW)\n0,120,1.5\n1,120,-0.5\n", {}, {}, { P: [1500, -500] }],
  ["t,vin,P_mW\n0,120,2000\n1,120,3W\n", {}, {}, { P: [2, 3] }],
  ["t,vin,R,P\n0,120,36,400\n1,120,20,0\n", { columns: "R=R,P=P" }, {}, { R: [36, 20], P: [400, 0] }],
  ["t,vin,R,P\n0,120,36,400\n1,120,20,0\n", {}, { P: 0 }, { R: [36, 20], P: [400, 0] }],
  ["t,vin,io\n0,120,1\n1,120,2\n", { columns: "io=io,P=-0.2kW" }, {}, { io: [1, 2], P: [-200, -200] }],
  ["t,vin\n0,120\n1,120\n", {}, { R: 1e12, P: 750 }, { P: [750, 750] }],
  // A measured power, or a pressure, beside the load.
  ["t,vin,io,P\n0,120,5,900\n1,120,2,360\n", {}, { P: 0 }, { io: [5, 2] }, /P is left out.*'io=#3,P=#4'/],
  ["t,vin,R,P [bar]\n0,120,36,\n1,120,20,high\n", {}, {}, { R: [36, 20] }, /P is left out/],
])("the load of %j with %j", async (contents, options, nominal, loads, note = /|/) => {
  const notes = [];
  const { profile } = await readProfile(
    write("power.csv", contents),
    { ...options, onNote: (text) => notes.push(text) },
    { duration: 1, R: 36, ...nominal },
  );
  const { t, vin, interpolate, ...found } = profile;
  expect(Object.fromEntries(Object.entries(found).map(([name, values]) => [name, [...values]]))).toEqual(
    loads,
  );
  expect(notes.join()).toMatch(note);
});
