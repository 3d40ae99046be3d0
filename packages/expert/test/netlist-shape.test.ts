// Netlists as they are found: the power stage is told from the rest by its shape.
import { readFileSync } from "node:fs";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { defineConverter, InputError, readNetlist } from "../src/index.js";
import { guessSettings } from "../src/internal.js";

const fixture = (name) =>
  readFileSync(new URL(`fixtures/netlists/found/${name}.cir`, import.meta.url), "utf8");

/** As `init` reads it. */
function read(text, given = {}, settings = {}) {
  const { roles, vref, period } = guessSettings(text, given);
  const { design, notes } = readNetlist(text, roles, { vref, period, ...settings });
  const ohms = design.circuit.map(({ name, resistance = 0 }) => [`${name} Ω`, resistance]);
  const values = { ...design.nominal, ...design.components, ...Object.fromEntries(ohms), vref, period };
  return { roles, design, values, pairs: Object.values(roles.pairs).join("; "), notes: notes.join("\n") };
}

test.each([
  ["x-switch", "XQ1,D1", { R: 6 }, /switch of 0 Ω: XQ1 \(between in and lx\)/],
  ["controller-ic", "M1,M2", { "Rs Ω": 0.008 }, /control: XU1, Dbs, Cbs, Caux, Rp, Rn, Cs, Rt, Rb$/m],
  ["bootstrap", "S1,S2", { vin: 24 }, /gate drive and control: Vaux, Dbs, Cbs, Vh, Vl$/m],
  ["multiplier-x2", "S1,D1", { C1: 66e-6, "C1 Ω": 0.025 }, /Vg/],
  ["b-load", "S1,D1", { R: 8 }, /at the start, of: Bload/],
  ["stepped-load", "S1,D1", { R: 8 }, /further loads.*: Rstep, Sstep/],
  ["light-nominal-period", "S1,S4; S2,S3", { period: 1e-6 }, /Va, Vb/],
])("%s is read unedited", (name, pairs, values, note) => {
  const found = read(fixture(name));
  expect(found).toMatchObject({ pairs, values, notes: expect.stringMatching(note) });
  expect(defineConverter(found.design).states).toHaveLength(pairs.includes(";") ? 3 : 2);
});

test.each([
  ["flyback", /line 6: K1 .*a transformer/, { load: "Rload", pairs: { a: ["S1", "D1"] } }],
  [
    "dab",
    /line 8: L1 .*An alternating inductor current/,
    { load: "Rload", pairs: { a: ["S1", "S2"], b: ["S3", "S4"], c: ["S5", "S6"], d: ["S7", "S8"] } },
  ],
  ["pfc", /line 2: Vin is an AC input/, { load: "Rload", pairs: { a: ["S1", "D1"] } }],
  ["pv-boost", /line 2: Ipv .*A regulated input/, { input: "Vbat", load: "Ipv", pairs: { a: ["S1", "D1"] } }],
])("%s is refused by name, by init and with a config", (name, message, roles) => {
  expect(() => read(fixture(name))).toThrow(message);
  expect(() => readNetlist(fixture(name), { input: "Vin", ...roles })).toThrow(message);
});

const BUCK = {
  input: "V1 in 0 24",
  drive: "V2 g lx PULSE(0 10 0 5n 5n 5u 10u)",
  high: "S1 in lx g lx ideal",
  low: "D1 0 lx sharp",
  L1: "L1 lx out 100u",
  C1: "C1 out 0 100u",
  load: "R1 out 0 6",
  models: ".model sharp D(Vfwd=0 Ron=0)",
};
const buck = (changes) => ["A buck", ...Object.values({ ...BUCK, ...changes })].join("\n");
const equationsOf = ({ design }) => design.modes.map(({ equations }) => equations);
const BARE = equationsOf(read(buck()));

const DRIVES = {
  "a source": BUCK.drive,
  "a gate resistor, a pull-down and a clamp":
    "V2 p lx PULSE(0 10 0 5n 5n 5u 10u)\nRg p g 0.5\nDoff g p fast\nRgs g lx 10k\nDz lx g zener\nCgs g lx 1n",
  "a chip":
    "XU1 in bs p lx fb 0 comp CHIP\nRg p g 2.2\nDb in bs fast\nCb bs lx 1u\nRt out fb 50k\nRb fb 0 10k",
  "a driver with four pins":
    "V2 p 0 PULSE(0 3 0 5n 5n 5u 10u)\nV3 aux 0 12\nXU1 p o lx 0 DRIVER\nRg o g 5\nR9 aux 0 1k",
  "two transistors and a bootstrap":
    "V2 p lx PULSE(0 10 0 5n 5n 5u 10u)\nRb p b 470\nQ1 bs b e npn\nQ2 lx b e pnp\nRg e g 10\nDb in bs fast\nCb bs lx 470n",
};
const PINS = {
  "d g s": "in g lx",
  "g d s": "g in lx",
  "a b c": "in lx g",
  "a b c+ c-": "in lx g 0",
  "c+ c- a b": "g 0 in lx",
  "d g s tj tc": "in g lx tj tc",
};

describe.each(Object.entries(PINS))("a subcircuit with the pins %s", (_, nodes) => {
  const high = `XQ1 ${nodes} FET`;
  test.each(Object.entries(DRIVES))("is a switch under %s", (_, drive) => {
    const found = read(buck({ high, drive }));
    expect([found.pairs, equationsOf(found)]).toEqual(["XQ1,D1", BARE]);
  });

  test("has the resistance of its definition", () => {
    const own = nodes.replace("in", "1").replace("lx", "3").replace("g", "2").replace("0", "4");
    const more = `.subckt FET ${own} params: r=1\nLd 1 5 2n\nRd 5 6 {r}\nM1 6 7 8 8 core\nRs 8 3 2m\nRg 2 7 3\nRleak 1 3 1meg\nDb 3 1 body\nCgs 7 8 1n\n.model core NMOS(Kp=20 Rd=1m)\n.ends`;
    expect(read(buck({ high: `${high} r={2*r}`, more, r: ".param r=5m" })).values["XQ1 Ω"]).toBe(0.013);
  });
});

test("subcircuits find their gates between flying capacitors, and above a shunt", () => {
  const text = fixture("light-nominal-period")
    .replace(/^S(\d) (\w+) (\w+) (?:0 )?([ab]).*/gm, "X$1 $4 $2 $3 FET")
    .replace("X4 a n 0 FET", "X4 a n cs FET\nRcs cs 0 10m");
  expect(read(text)).toMatchObject({ pairs: "X1,X4; X2,X3", values: { "Rcs Ω": 0.01 } });
});

const AROUND = {
  "an RC snubber": "Rsn lx sn 4.7\nCsn sn 0 2.2n",
  "an RCD snubber": "Dsn lx sd fast\nRsd lx sd 100\nCsd sd 0 10n",
  "a capacitor across the inductor": "Cp lx out 20p",
  "a filter that senses the inductor's resistance": "Rdcr lx cs 2k\nCdcr cs out 220n",
  "a divider with a lead capacitor": "Rt out fb 50k\nCff out fb 1n\nRb fb 0 10k",
  "an error amplifier":
    "Ra out inv 10k\nRc inv z 22k\nCc z ea 10n\nCh inv ea 1n\nVr ref 0 2.5\nVs vcc 0 5\nXA ref inv vcc 0 ea OPAMP",
  "a shunt reference": "Rk out k 470\nXT r 0 k TL431\nRu out r 10k\nRv r 0 10k",
  "a chip's supply filter": "Rf in vdd 10\nCf vdd 0 1u\nXU2 vdd 0 a1 a2 a3 a4 a5 CHIP",
  "a bias supply": "Rz in vz 470\nDz 0 vz zener",
  "a lamp and a clamp": "Rled out led 330\nDled led 0 red\nDtvs 0 out tvs",
  "a pulsed load": "Istep out 0 PULSE(0 1 1m 1u 1u 1m 2m)",
  "a heavy load behind a switch": "Rs out st 0.5\nMs st k2 0 0 fet\nVk k2 0 PULSE(0 5 1m 1u 1u 1m 2m)",
  "a switch whose resistance is a load": "Sl out 0 k3 0 ten\nVk3 k3 0 PWL(0 0 1m 1)",
  "a spare resistor": "Rspare open 0 10",
  "a second circuit": "Iq 0 q 1\nRq q q2 2\nCq q2 0 1m\nRq2 q 0 1",
};

test("what drives, senses and tests a converter changes none of its equations, in any order and company", () => {
  const all = Object.values(AROUND);
  fc.assert(
    fc.property(fc.shuffledSubarray(all), fc.boolean(), (around, isReversed) => {
      const lines = [...Object.values(BUCK), ...around].join("\n").split("\n");
      const found = read(["A buck", ...(isReversed ? lines.toReversed() : lines)].join("\n"));
      expect([found.roles, equationsOf(found)]).toEqual([
        { input: "V1", load: "R1", pairs: { a: ["S1", "D1"] } },
        BARE,
      ]);
      for (const [name] of around.join("\n").matchAll(/^\w+/gm))
        expect(found.notes).toMatch(new RegExp(`[:,] ${name}(,|$)`, "m"));
    }),
    { seed: 1, numRuns: 40, examples: [...all.map((each) => [[each], false]), [all, true]] },
  );
});

test.each([
  ["R1 out 0 0.2", "R1", { R: 0.2 }],
  ["R1 out 0 6\nR2 0 out 12\nI1 out 0 1\nR3 out 0 1meg", ["R1", "R2", "I1"], { R: 3 }],
  ["R1 out 0 6\nVm out o 0\nR2 o 0 12", ["R1", "R2"], { R: 4 }],
  ["R1 out 0 12 x2", "R1", { R: 6 }],
  ["R1 out 0 1meg\nI1 out 0 PULSE(0 2 1m 1u)", "I1", { R: 6 }],
  ["I1 out 0 PWL(0,0 1m,0 1.1m,3)", "I1", { R: 4 }],
  ["R1 out 0 R=if(time>1m, 3, 6)", "R1", { R: 6 }],
  ["B1 0 out I = time > 1m ? V(0,out)/4 : 0", "B1", { R: 4 }],
  ["B1 out 0 I=24/max(V(out),1)", "B1", { P: 24 }],
  ["B1 out 0 P=24", "B1", { P: 24 }],
  ["G1 out 0 VALUE={V(out)/6}", "G1", { R: 6 }],
  ["Vm out o 0\nR1 o n 6\nS2 n 0 k 0 ideal\nVk k 0 PWL(0 0 1m 1)", "R1", { R: 6 }],
  ["R1 out n 6\nS2 n 0 k 0 ideal\nR2 m 0 3\nS3 out m k 0 ideal\nVk k 0 PWL(0 0 1m 1)", "R2", { R: 3 }],
])("the load %j is %j", (load, names, nominal) => {
  const { roles, design } = read(buck({ load }));
  expect([roles.load, design.nominal]).toEqual([names, { vin: 24, ...nominal }]);
});

test("a behavioural load on a negative output draws power", () => {
  const text = buck({ low: "D1 out lx sharp", L1: "L1 lx 0 100u", load: "B1 out 0 I=V(out)/8" });
  expect(read(text).design.nominal).toEqual({ vin: 24, R: 8 });
});

const JUNCTION = { saturation: 1e-14, emission: 1 };
test.each([
  ["D1 0 lx d\n.model d D(Is=2u N=1.5 Rs=30m)", { saturation: 2e-6, emission: 1.5 }, 0.03],
  ["D1 0 lx d 2 m=3 n=2\n.model d D(Is=1u N=1.5 Rs=30m)", { saturation: 6e-6, emission: 3 }, 0.01],
  ["D1 0 lx d n=2\n.model d D {Vfwd=0.4 Ron=10m}", { voltage: 0.8 }, 0.02],
  ["D1 0 lx d\n.model d D(Ron=10m Is=1u)", { voltage: 0 }, 0.01],
  ["D1 0 lx d\n.model d D", JUNCTION, 0],
  ["D1 0 lx MBR340", JUNCTION, 0, /default junction.*: D1/],
  ["XD1 0 lx VENDOR", JUNCTION, 0, /default junction.*: XD1/],
  ["XD1 0 lx 0 DUAL", JUNCTION, 0],
  [
    "XD1 lx 0 V\n.subckt V k a\nR1 a 1 5m\nD1 1 k d\nC1 a k 1n\n.model d D(Is=1u Rs=10m)\n.ends",
    { saturation: 1e-6, emission: 1 },
    0.015,
  ],
])("the diode %j drops %o", (low, drop, ohms, note = /^/) => {
  const [{ design, values, notes }, [name]] = [read(buck({ low })), low.split(" ")];
  expect([design.diodes, values[`${name} Ω`]]).toEqual([{ [name]: drop }, ohms]);
  expect(notes).toMatch(note);
});

test("the config's diodes come before the netlist's", () => {
  const { design } = read(buck({ low: "D1 0 lx MBR340" }), {}, { diodes: { d1: { voltage: "0.4 V" } } });
  expect(defineConverter(design).diodes).toEqual({ D1: { voltage: 0.4, resistance: 0 } });
});

test.each([
  [
    "the makers' models of an inductor and a capacitor",
    {
      L1: "XL1 lx out COIL\n.subckt COIL 1 2\nRs 1 3 20m\nL1 3 2 100u\nCp 1 2 10p\n.ends",
      C1: "XC1 out 0 CAN c=47u\n.subckt CAN p n c=1u\nR1 p 1 5m\nL1 1 2 2n\nC1 2 n {c}\n.ends",
    },
    {
      pairs: "S1,D1",
      values: { L1_XL1: 100e-6, C1_XC1: 47e-6 },
      notes: expect.stringMatching(/stray inductance of: L1_XC1/),
    },
  ],
  [
    "a half bridge in a subcircuit",
    {
      high: "X1 in lx 0 g LEG\n.subckt LEG p m n c\nSh p m c 0 s\nSl m n 0 c s\n.model s SW(Ron=5m)\n.ends",
      low: "",
    },
    { pairs: "Sh_X1,Sl_X1", values: { "Sl_X1 Ω": 0.005 } },
  ],
  ["a bipolar switch", { high: "Q1 lx b in pnp\nRb b g 100" }, { pairs: "Q1,D1" }],
  ["a diode in series with the switch", { high: "S1 in x g lx ideal\nD2 x lx sharp" }, { pairs: "S1,D2,D1" }],
  ["a diode across a switch and its shunt", { more: "M2 lx g2 cs cs fet\nRcs cs 0 10m" }, { pairs: "S1,M2" }],
  ["a source with 2 Ω", { input: "V1 s 0 24\nRi s in 2" }, { values: { "Ri Ω": 2 } }],
  ["an input that ramps up", { input: "V1 in 0 PWL(0 0 1m 24)" }, { values: { vin: 24 } }],
  [
    "an integrator of 1 F",
    { C1: "C1 out 0 10u", more: "B1 0 i I=5-V(out)\nCi i 0 1" },
    { values: { C1: 10e-6 } },
  ],
])("%s is read", (_, changes, expected) => {
  const found = read(buck(changes));
  expect(found).toMatchObject(expected);
  expect(defineConverter(found.design).states).toHaveLength(2);
});

test.each([
  ["V2 g lx PULSE(0 10 0 5n 5n 1u 2u)", 0.5e-6],
  ["V2 g lx PULSE(0 10 0 5n 5n {0.5/f} {1/f})\n.param f=20k", 5e-6],
  ["V2 g lx PULSE(0 10 0 5n 5n 5m 10m)", 2e-6],
])("under %j the period is %d s", (drive, period) => {
  expect(read(buck({ drive })).values.period).toBe(period);
});

describe("where no guess is possible, the error names the element, and its remedy works", () => {
  const chip = { drive: "", high: "XU1 in bs lx fb 0 en ss CHIP\nCb bs lx 100n\nRt out fb 50k\nRb fb 0 10k" };
  test.each([
    [chip, "Schip1,D1"],
    [{ ...chip, low: "" }, "Schip1,Schip2"],
    [{ ...chip, L1: "L1 in lx 100u", low: "D1 lx out sharp" }, "Schip1,D1"],
  ])("a chip with its switches inside", (changes, pairs) => {
    let message;
    try {
      read(buck(changes));
    } catch (error) {
      message = error.message;
    }
    expect(message).toMatch(/XU1 seems to have the switches inside/);
    const more = [...message.matchAll(/"(.*?)"/g)].map(([, line]) => line).join("\n");
    expect(read(buck({ ...changes, more })).pairs).toBe(pairs);
  });

  test.each([
    [{ L1: "XL1 lx out COIL" }, /XL1 is a subcircuit.*write it as an R, L, C/, { L1: BUCK.L1 }],
    [{ C1: "XC1 out 0 CAN" }, /XC1 is a subcircuit/, { C1: BUCK.C1 }],
    [
      { more: "XC2 out 0 CAN" },
      /XC2 is a subcircuit.*Add its .subckt/,
      { cure: ".subckt CAN a b\nC1 a b 1u\n.ends" },
    ],
    [{ low: "XD1 lx 0 VENDOR" }, /XD1 is forward biased.*Exchange its two nodes/, { low: "XD1 0 lx VENDOR" }],
    [
      { input: "V1 s 0 24\nD2 s in sharp\nCi in 0 10u" },
      /D2 is a diode that is in none.*0 V/,
      { input: "V1 s 0 24\nV9 s in 0\nCi in 0 10u" },
    ],
    [
      { input: "V1 s 0 24\nS2 s in en 0 ideal\nCi in 0 10u" },
      /S2 is a switch that is in none.*0 V/,
      { input: "V1 s 0 24\nV9 s in 0\nCi in 0 10u" },
    ],
    [
      { input: "", load: "I1 out 0 2" },
      /no voltage source feeds the circuit: add one/,
      { input: BUCK.input },
    ],
    [{ load: "" }, /cannot tell the load.*add one/, { load: BUCK.load }],
    [
      { load: "B1 out 0 I=V(k)\nVk k 0 PWL(0 1 1m 2)" },
      /what the load B1 draws.*add a resistor/,
      { cure: BUCK.load },
    ],
    [
      { input: "Vin in 0 24", more: "Rb out b 2\nVb b 0 12" },
      /Vb is a second source.*battery/,
      { more: "Rb out 0 12" },
    ],
  ])("%o", (changes, message, cure) => {
    expect(() => read(buck(changes))).toThrow(message);
    expect(read(buck({ ...changes, ...cure })).values).toMatchObject({ vin: 24, vref: 12 });
  });

  test("two circuits in one file", () => {
    const text = buck({ more: "V7 u 0 12\nL7 u w 100u\nC7 w 0 100u\nR7 w 0 6" }).replaceAll(" in ", " bus ");
    expect(() => read(text)).toThrow(/it may be V1 or V7: name it with --input/);
    expect(equationsOf(read(text, { input: "V1" }))).toEqual(BARE);
  });

  test("a load that the config leaves out", () => {
    const [text, roles] = [
      buck({ more: "I1 out 0 1" }),
      { input: "V1", load: "R1", pairs: { a: ["S1", "D1"] } },
    ];
    expect(() => readNetlist(text, roles, { vref: 12 })).toThrow(/I1 .*list it under load/);
    expect(readNetlist(text, { ...roles, load: ["R1", "I1"] }, { vref: 12 }).design.nominal.R).toBe(4);
  });
});

test("a damaged netlist is guessed, or gives an InputError", () => {
  const words = buck({
    high: "XQ1 in g lx FET",
    drive: DRIVES["a chip"],
    more: ".subckt FET d g s\nX1 d g s FET\nS1 d s g s m\n.ends",
  }).split(/(?<=\s)/);
  const edit = fc.tuple(fc.nat(words.length - 1), fc.constantFrom(...words, "", "{", "= ", "\n"));
  fc.assert(
    fc.property(fc.array(edit, { maxLength: 3 }), (edits) => {
      try {
        const { design } = read(edits.reduce((all, [at, word]) => all.with(at, word), words).join(""));
        expect(JSON.stringify(design)).not.toMatch(/null/);
      } catch (error) {
        if (!(error instanceof InputError)) throw error;
      }
    }),
    { seed: 1, numRuns: 300 },
  );
});
