// Each token of the power stage is used, or is harmless, or is named in a note, or is refused.
import { readFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { defineConverter, readNetlist } from "../src/index.js";
import { guessSettings } from "../src/internal.js";

const fixture = (name) =>
  readFileSync(new URL(`fixtures/netlists/spellings/${name}.cir`, import.meta.url), "utf8");

/** As `init` reads it. The values are the nominal point, the components, and each part's resistance. */
function read(text, settings = {}) {
  const { design, notes } = readNetlist(text, guessSettings(text, { vref: 12 }).roles, {
    period: 2e-6,
    vref: 12,
    ...settings,
  });
  const ohms = design.circuit.map(({ name, resistance = 0 }) => [`${name} Ω`, resistance]);
  const values = { ...design.nominal, ...design.components, ...Object.fromEntries(ohms) };
  return { design, values, notes: notes.join("\n") };
}

describe("a buck at half duty", () => {
  test.each([
    ["name-collision", { C_: 100e-6, C_2: 10e-6 }, /other names for: C\+ \(C_\), C- \(C_2\)/],
    ["ac-before-dc-input", { vin: 24 }],
    ["current-load-m", { R: 4 }],
    ["tempco", { R: 8.4, C1: 70e-6 }],
    ["model-twice", { "S1 Ω": 0.01 }, /model hi is on lines \d+ and \d+.* the first holds for: S1/],
    ["model-no-equals", { "S1 Ω": 0.01 }],
    ["model-quoted", { "S1 Ω": 0.01 }],
    ["diode-area", { "D2 Ω": 0.1 }],
    ["vdmos-rd-rs", { "M2 Ω": 0.4 }, /only Rd \+ Rs for: M2\n.*channel's model of: M2 \(Vto, Kp\)/],
    ["swapped-ron-roff", { "S2 Ω": 0.01 }, /Roff is below Ron.*: S2/],
    ["resistor-with-model", { R: 6 }],
  ])("%s has ngspice's values", (name, expected, note = /gate drive/) => {
    const { design, values, notes } = read(fixture(name));
    expect(values).toMatchObject(expected);
    expect(notes).toMatch(note);
    expect(defineConverter(design).components).toEqual(design.components);
  });

  test.each([
    ["ac-before-dc-drop", /Vdrop is a second source/, ["DC 2", "DC 0"], { R: 6 }],
    [
      "switch-roff",
      /line 3: S1 has 20 Ω while it is open/,
      ["Roff=20 Vt=0.5)", "Roff=1meg)\nRleak in sw 20"],
      { "Rleak Ω": 20 },
    ],
    ["switch-vser", /the model hi of S1 has "Vser=1.8"/, ["Vser=1.8 Ilimit=1", "Vser=0"], { "S1 Ω": 0.01 }],
    ["diode-across-forward", /in mode S0, Dw is forward biased/, ["Dw in sw", "Dw sw in"], { R: 6 }],
    ["power-chain", /line 7: .*differ on a chain of powers/, ["2**3**2", "(2**3)**2"], { R: 64 }],
    ["power-negative-base", /differ on this power of a negative/, ["k**3", "pow(k,3)"], { R: 12 }],
    ["ltspice-caret", /there \^ is XOR/, ["vo^2", "vo**2"], { R: 6 }],
  ])("%s is refused, and the remedy works", (name, message, [wrong, right], expected) => {
    expect(() => read(fixture(name))).toThrow(message);
    expect(read(fixture(name).replace(wrong, right)).values).toMatchObject(expected);
  });
});

const BUCK = {
  Vin: "Vin in 0 24",
  high: "S1 in sw g 0 s",
  low: "S2 sw 0 0 g s",
  L1: "L1 sw out 100u",
  C1: "C1 out 0 47u",
  Rload: "Rload out 0 6",
  model: ".model s SW(Ron=10m)",
};
/** Its lines are numbered from 2, and new ones follow from 9. */
const buck = (changes) => ["A buck", ...Object.values({ ...BUCK, ...changes })].join("\n");
const diode = (line, model) => ({ low: `D2 0 sw d ${line}`, more: `.model d D(${model})` });
const mosfet = (nodes, model) => ({ high: `M1 ${nodes} fet`, more: `.model fet ${model}` });

test.each([
  [
    diode(
      "",
      "Is=30u Rs=.05 N=1.4 Cjo=190p M=.3 tt=5n Eg=.69 Xti=2 BV=45 Iave=3 Vpk=40 mfg=Some Maker type=Schottky",
    ),
    { "D2 Ω": 0.05 },
    /charges of: D2 \(Cjo, M, tt\)\n.*details of: D2 \(Eg, Xti\)\n.*breakdown of: D2 \(BV\)/,
  ],
  [diode("2 off m=2 n=3", "Rs=0.4"), { "D2 Ω": 0.3 }],
  [diode("", "Ron=20m Roff=1G Vfwd=.4 Rs=1"), { "D2 Ω": 0.02 }, /in place of the Rs of: D2/],
  [diode("", "Vfwd=.4"), { "D2 Ω": 1 }, /SPICE's 1 Ω for: D2/],
  [
    mosfet(
      "in g sw sw",
      "VDMOS(Rg=3 Vto=4 Rd=7m Rs=2m Rb=4m Kp=40 Cgdmax=1n Cgs=2n Is=60p mfg=Maker Vds=60 * Ron=15m Qg=7n)",
    ),
    { "M1 Ω": 0.015 },
    /body diode of: M1 \(Rb, Is\)/,
  ],
  [mosfet("sw g in", "VDMOS(mfg=Maker pchan Ron=30m)"), { "M1 Ω": 0.03 }],
  [mosfet("sw g in 0", "NMOS(level=1 Rd=1m)"), { "M1 Ω": 0.001 }, /bulk terminal of: M1/],
  [
    { model: ".model s VSWITCH Ron=5m, Roff=100k, Von=1, Voff=0" },
    { "S1 Ω": 0.005 },
    /Roff or Rds of: S1, S2/,
  ],
  [{ model: ".model s SW(Ron=1 Ron=2m Lser=1n)" }, { "S1 Ω": 0.002 }, /Ron stands twice.*\n.*S1 \(Lser\)/],
  [
    { C1: 'C1 out 0 47µ V=25 Irms=2.1 Rser=4m Lser=1n mfg="A Maker, Inc." pn="X-47" type="X7R" ic=12' },
    { C1: 47e-6, "C1 Ω": 0.004 },
    /capacitance of: C1 \(Lser\)\n.*IC= of: C1 \(ic\)/,
  ],
  [
    { L1: "L1 sw out 100u Ipk=5 Rser=20m Rpar=9k Cpar=8p m=2" },
    { L1: 50e-6, "L1 Ω": 0.01, "Rpar_L1 Ω": 4500 },
  ],
  [{ Rload: "Rload out 0 6 tc=4m,-1e-5 tol=1 pwr=50", more: ".temp 127" }, { R: 7.8 }],
  [{ more: ".temp 0 27 85\n.options rshunt=1g temp=50" }, { R: 6 }, /commands .options rshunt$/m],
  [{ Vin: "Vin in 0 24 V AC 1 0 Rser=0.1" }, { vin: 24, "Vin Ω": 0.1 }],
  [{ Rload: "Rload out 0 {3^2}" }, { R: 9 }, /\^ is read as a power, as in ngspice/],
  [{ Rload: "Rload out 0 {2**(3**2) + (-2)**2}" }, { R: 516 }],
  [{ Rload: "Rload out 0 4R7" }, { R: 4.7 }, /as in LTspice/],
  [{ C1: "Cвх out 0 1u\nCвы out 0 2u\nc__ out 0 4u" }, { C__: 4e-6, C__2: 1e-6, C__3: 2e-6 }],
])("%o is read", (changes, expected, note = /^/) => {
  const { values, notes } = read(buck(changes));
  expect(values).toMatchObject(expected);
  expect(notes).toMatch(note);
});

test("a waveform that the config replaces is named", () => {
  const { values, notes } = read(buck({ Vin: "Vin in 0 PWL(0 0 1m 24) r=0 Rser=1m" }), {
    nominal: { vin: 20 },
  });
  expect(values).toMatchObject({ vin: 20, "Vin Ω": 0.001 });
  expect(notes).toMatch(/waveform of: Vin \(PWL\)/);
});

test.each([
  [
    { model: ".model s SW(Rom=10m)" },
    /line 8: the model s of S1 has "Rom=10m", which is not modelled. Check its/,
  ],
  [{ model: ".model s SW(Ron=10m Ilimit=1)" }, /"Ilimit=1".*limits.current/],
  [{ model: ".model s SW(Ron=10m oneway)" }, /"oneway".*use a diode/],
  [{ model: ".model s SW(Ron=10 m)" }, /has "m", which is no value or flag/],
  [{ model: ".model s SW(Ron=2 * 5m)" }, /has "\*.*an expression in \{…\}/],
  [{ model: ".model s D(Rs=1)" }, /line 8: the model s of S1 has the type D/],
  [{ high: "S1 in sw g 0 s Ron=1" }, /line 3: S1 has "Ron=1"/],
  [{ high: "S1 in sw g 0 s m=0" }, /the m of S1 must be above 0/],
  [diode("Rs=1", ""), /line 4: D2 has "Rs=1"/],
  [diode("", "Ron=1m Roff=50"), /D2 has 50 Ω while it is open/],
  [{ low: "D2 sw 0 d" }, /line 4: in mode S1, D2 is forward biased/],
  [mosfet("sw g in", "VDMOS(Ron=1m)"), /the body diode of M1 is forward biased.*drain and source/],
  [mosfet("in g sw sw", "PMOS"), /the body diode of M1 is forward biased/],
  [mosfet("in g sw", "VDMOS(Ron=1m Rds=100)"), /M1 has 100 Ω while it is open/],
  [{ L1: "L1 sw out 100u Bs=0.4" }, /line 5: L1 has "Bs=0.4"/],
  [{ C1: "C1 out 0 47u c=1u" }, /C1 has both "47u" and "1u"/],
  [
    { C1: "C1 out 0 47u x7r", more: ".model x7r CAP(VC1=-0.02)" },
    /line 9: the model x7r of C1 has "VC1=-0.02"/,
  ],
  [{ Rload: "Rload out 0 6 r", more: ".model r RES(R=2)" }, /PSpice takes as a factor/],
  [{ Rload: "Rload out 0 6 tc1=1m", more: ".temp 0 85" }, /line 9: Rload depends on the temperature/],
  [{ Rload: "Rload out 0 6 tc1=-0.1 temp=100" }, /must have a value above 0/],
  [{ Rload: "Rload out 0 {2²}" }, /write a power with \*\*/],
  [{ Rload: "Rload out 0 {sqrt(36, 2)}" }, /sqrt takes one value/],
  [{ Vin: "Vin in 0 24 DC 12" }, /Vin has both "24" and "12"/],
  [{ Vin: "Vin in 0 24 mV" }, /line 2: Vin has "mV"/],
])("%o is refused", (changes, message) => {
  expect(() => read(buck(changes))).toThrow(message);
});

test("two MOSFETs back to back block in both directions", () => {
  const text = buck({ high: "M1 in g mid fet\nM3 sw g mid fet", more: ".model fet VDMOS(Ron=5m)" });
  const { design } = readNetlist(text, { input: "Vin", load: "Rload", pairs: { a: [["M1", "M3"], "S2"] } });
  expect(design.modes[1].equations.iL1).toEqual({ iL1: -0.01, vo: -1, vin: 1 });
});

test("a model's closing bracket may stand alone on a line, and no other may", () => {
  expect(read(buck({ model: ".model s SW(\n+ Ron=7m\n)" })).values).toMatchObject({ "S1 Ω": 0.007 });
  expect(() => read(buck({ L1: "L1 sw out 100u\n)" }))).toThrow(/"\)" is no element/);
  expect(() => read(buck({ model: ".model s SW(\n)\n+ Ron=7m" }))).toThrow(/"\)" is no element/);
});
