import { readFileSync } from "node:fs";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import {
  createExpert,
  defineConverter,
  energyFaults,
  InputError,
  npcBuck,
  readNetlist,
  scenarios,
  simulate,
} from "../src/index.js";
import { coefficientsOf, guessSettings, modelOf, versionFor } from "../src/internal.js";

const fixture = (name) => readFileSync(new URL(`fixtures/netlists/${name}.cir`, import.meta.url), "utf8");
const pairsOf = (devices) =>
  Object.fromEntries(devices.split(", ").map((pair, i) => ["abcdefg"[i], pair.split(" ")]));
const read = (text, devices = "S1 S2", settings = {}) =>
  readNetlist(text, { input: "Vin", load: "Rload", pairs: pairsOf(devices) }, settings);
const withoutZeros = (equations) =>
  Object.fromEntries(
    Object.entries(equations)
      .map(([state, terms]) => [state, Object.fromEntries(Object.entries(terms).filter(([, k]) => k))])
      .filter(([, terms]) => Object.keys(terms).length > 0),
  );

/** The devices, and the textbook's equations as a function of the gates. */
const CIRCUITS = {
  sepic: [
    "S1 S2",
    (s) => ({
      iL1: { vin: 1, vC1: s - 1, vo: s - 1 },
      iL2: { vC1: s, vo: s - 1 },
      vC1: { iL1: 1 - s, iL2: -s },
      vo: { iL1: 1 - s, iL2: 1 - s, io: -1 },
    }),
  ],
  cuk: [
    "M1 D2",
    (s) => ({
      iL1: { vin: 1, vC1: s - 1 },
      iL2: { vC1: s, vo: -1 },
      vC1: { iL1: 1 - s, iL2: -s },
      vo: { iL2: 1, io: -1 },
    }),
  ],
  "two-phase-buck": [
    "S1 S2, S3 S4",
    (a, b) => ({ iL1: { vin: a, vo: -1 }, iL2: { vin: b, vo: -1 }, vo: { iL1: 1, iL2: 1, io: -1 } }),
  ],
  "four-switch": ["M1 M2, M3 M4", (a, b) => ({ iL: { vin: a, vo: -b }, vo: { iL: b, io: -1 } })],
  "five-level": [
    "S1 S2, S3 S4, S5 S6, S7 S8",
    (a, b, c, d) => ({
      iL: { vin: d, vC1: a - b, vC2: b - c, vC3: c - d, vo: -1 },
      vC1: { iL: b - a },
      vC2: { iL: c - b },
      vC3: { iL: d - c },
      vo: { iL: 1, io: -1 },
    }),
  ],
};

describe.each(Object.entries(CIRCUITS))("the %s", (name, [devices, typed]) => {
  const text = fixture(name);
  const [title, ...lines] = text.trim().split("\n").slice(0, -1);

  test("has the textbook's equations, whatever the lines' order, the nodes' names and the parts' directions", () => {
    const [order, flips] = [
      fc.shuffledSubarray(lines, { minLength: lines.length }),
      fc.subarray(lines.filter((line) => /^[LCRS]/.test(line))),
    ];
    fc.assert(
      fc.property(order, flips, fc.nat(), (shuffled, flipped, salt) => {
        const renamed = (node) =>
          node === "0" ? "GND" : `N${(Number.parseInt(node, 36) * 7919 + salt) % 99_991}`;
        const rewritten = shuffled.map((line) => {
          if (line.startsWith(".")) return line;
          const words = line.split(" ");
          const [from, to] = [1, line[0] === "M" ? 3 : 2];
          const ends = [words[from], words[to]].map(renamed);
          [words[from], words[to]] = flipped.includes(line) ? ends.reverse() : ends;
          return words.join("\t");
        });
        const sign = (term) => (flipped.some((line) => line.startsWith(`${term.slice(1)} `)) ? -1 : 1);
        const { design } = read([title, ...rewritten].join("\r\n"), devices);
        expect(design.modes).toHaveLength(2 ** design.switches.length);
        for (const mode of design.modes) {
          const expected = Object.entries(typed(...mode.gates)).map(([state, terms]) => [
            state,
            Object.fromEntries(
              Object.entries(terms).map(([term, k]) => [term, k * sign(state) * sign(term)]),
            ),
          ]);
          expect(mode.name).toBe(`S${mode.gates.join("")}`);
          expect(design.states.map((state) => state.name)).toEqual(expected.map(([state]) => state));
          expect(withoutZeros(mode.equations)).toEqual(withoutZeros(Object.fromEntries(expected)));
        }
      }),
      { seed: 1, numRuns: 15, examples: [[lines, [], 0]] },
    );
  });

  test("gives away its input, load and pairs", () => {
    expect(guessSettings(text, {}).roles).toEqual({ input: "Vin", load: "Rload", pairs: pairsOf(devices) });
  });
});

const BUCK = {
  Vin: "Vin in 0 48",
  S1: "S1 in sw g 0 sw",
  S2: "S2 sw 0 gn 0 sw",
  L1: "L1 sw out 100u",
  C1: "C1 out 0 47u",
  Rload: "Rload out 0 6",
};
/** Its lines are numbered from 2, and new ones follow from 8. */
const buck = (changes = {}) => ["A buck", ...Object.values({ ...BUCK, ...changes })].join("\n");
const SETTINGS = { period: 2e-6, vref: 12 };

test.each([
  ["100µ", 1e-4],
  ["100μH", 1e-4],
  ["0.1MH", 1e-4],
  ["1e-10meg", 1e-4],
  ["4u7", 4.7e-6],
  ["2mil", 50.8e-6],
  [".5e-3", 5e-4],
  ["{ 2 * (Lx + 1u) }", 22e-6],
  ["'lx/n^2'", 2.5e-6],
  ["{sqrt(n**2) * max(Lx, 1u)}", 20e-6],
  ["L={Lx} ic = 2 ; a comment", 1e-5],
  ["\n* a comment\n+ 30u $ another", 30e-6],
  ["30u m=2", 15e-6],
])("an inductance of %j is %d H", (value, henries) => {
  const text = buck({ L1: `l1 sw OUT ${value}`, param: ".PARAM Lx = {n * 5u}, n=2 unused={what(1)}" });
  expect(read(text).design.components.L1).toBe(henries);
});

test("a netlist as LTspice writes it gives the bare circuit, and notes on the rest", () => {
  const { design, notes } = read(
    buck({
      L1: "L1 sw m 100u\nVsense m out 0",
      more: `Cin in 0 10u
        D1 sw in body
        Rsnub sw s 10
        Csnub s 0 100p
        Rtop out fb 10k
        Rbottom fb 0 1k
        E1 error 0 ref fb 1e5
        Vref ref 0 1.2
        Vramp ramp 0 PULSE(0 1 0 9u 1n 0 10u)
        B1 pwm 0 V=V(error) > V(ramp)
        X1 pwm g0 gn in 0 driver
        Rg g0 g 4.7
        .subckt driver a b c d e
        L1 a b 1
        .ends
        .lib standard.mos
        .control
        shell echo
        .endc
        .tran 1m
        .end
        Anything at all`,
    }),
  );
  expect(design.modes).toEqual(read(buck()).design.modes);
  expect(design.nominal).toEqual({ vin: 48, R: 6 });
  for (const left of [
    /drive.*Rtop.*B1, X1, Rg/,
    /body diodes: D1/,
    /snubbers: Csnub/,
    /input.*Cin/,
    /\.lib.*\.tran/,
  ])
    expect(notes.join("\n")).toMatch(left);
});

test("resistances enter the equations, and parts in series or in parallel are one state", () => {
  const { design } = read(
    buck({
      Vin: "Vin 0 in -48 Rser=0.1",
      S2: "S2 sw r gn 0 sw",
      L1: "L1 sw a 60u Rser=20m\nRw a b 30m\nL2 out b 40u Rser=1m",
      C1: "C1 out e 30u\nResr e 0 40m\nC2 0 out 10u",
      more: "Rshunt r 0 2m\n.model SW sw (Ron=10m)",
    }),
    "s1 s2",
    { ...SETTINGS, components: { l2: "50 uH" } },
  );
  expect(design.states).toEqual([
    { name: "iL1", unit: "A", storage: ["L1", "L2"] },
    { name: "vo", unit: "V", storage: ["C1", "C2"], esr: 0.04 * 0.75 ** 2 },
  ]);
  expect(design.modes.map(({ equations }) => equations.iL1)).toEqual([
    { iL1: -0.063, vo: -1 },
    { iL1: -0.161, vin: 1, vo: -1 },
  ]);
  expect(defineConverter(design).components).toEqual({ L1: 60e-6, L2: 50e-6, C1: 30e-6, C2: 10e-6 });
});

test("the switched inductor is the controlled one, though a filter's comes first", () => {
  const { design } = read(
    buck({ Vin: "Vin s 0 48", more: "L0 s in 10u\nCf in 0 20u\nRd in d 1\nCd d 0 80u" }),
  );
  expect(design.states.map(({ name }) => name)).toEqual(["iL1", "iL0", "vCd", "vCf", "vo"]);
});

test("a split DC link gives the built-in NPC buck, and follows vin with all its lower capacitors", () => {
  const text = `NPC\nVin in 0 120\nC1 in mid 50u\nC2 mid 0 20u\nC3 0 mid 30u\nL sw out 1m\nC out ret 125u\nRload out ret 20
    S1 in sw g 0 s\nS2 mid sw g 0 s\nS3 ret 0 g 0 s\nS4 ret mid g 0 s`;
  const converter = defineConverter(read(text, "S1 S2, S3 S4", { period: 2e-5, vref: 80 }).design);
  for (const mode of converter.modes) {
    const known = npcBuck.modes.find(({ gates }) => String(gates) === String(mode.gates));
    expect(coefficientsOf(converter, mode)).toEqual(coefficientsOf(npcBuck, known));
  }
  expect(modelOf(converter).equations().jumps[1]).toBeCloseTo(0.5, 12);
});

test("a resistance that two currents share conserves energy, and a larger coupling does not", () => {
  const text = fixture("two-phase-buck").replace("Vin in 0 60", "Vin in 0 60 Rser=0.1");
  const { circuit: _, ...converter } = defineConverter(read(text, "S1 S2, S3 S4", SETTINGS).design);
  expect(converter.modes[3].equations.iL1.iL2).toBe(-0.1);
  expect([energyFaults(converter), versionFor(converter)]).toEqual([[], 2]);
  const active = structuredClone(converter);
  active.modes[3].equations.iL1.iL2 = -0.11;
  expect(energyFaults(active)).toMatchObject([{ mode: "S11", state: "iL2", term: "iL1" }]);
});

test.each([
  ["Iload out 0 2", { R: 6 }],
  ["Iload 0 out -2", { R: 6 }],
  ["Iload 0 out 2", { P: -24 }],
])("the load %s is %o", (line, nominal) => {
  const roles = { input: "Vin", load: "Iload", pairs: pairsOf("S1 S2") };
  expect(readNetlist(buck({ Rload: line }), roles, SETTINGS).design.nominal).toEqual({ vin: 48, ...nominal });
});

test.each([
  [{ more: "R9 out nowhere 1k" }, /line 8: in mode S0.*"nowhere" is floating/],
  [{ more: "R8 a b 1\nR9 a b 1" }, /line 8: in mode S0.*"a" of R8 is floating/],
  [{ S2: "S2 in 0 gn 0 sw" }, /line 2: in mode S0, the source Vin is shorted through S2 \(line 4\)/],
  [{ S2: "S2 in 0 gn 0 sw", more: ".model sw SW(Ron=1)" }, /in mode S0, the source Vin is shorted/],
  [{ more: "V0 in 0 0" }, /line 2: in mode S0, the source Vin is shorted/],
  [{ S2: "S2 out 0 gn 0 sw" }, /line 6: in mode S0, the capacitor C1 is shorted/],
  [
    { S2: "S2 in x gn 0 sw\nR2 x 0 1k", more: "R3 sw 0 1meg" },
    /line 2: in mode S0, the source Vin is shorted/,
  ],
  [
    { S2: "S2 in x gn 0 sw\nR2 x 0 1k\nR4 x 0 1k", more: "R3 sw 0 1meg" },
    /line 7: in mode S0, the inductor L1 is opened/,
  ],
  [{ more: "L2 out 0 1m\nK1 L1 L2 1" }, /line 9: K1 couples/],
  [{ more: "B1 out 0 I=1" }, /line 8: B1 is not modelled/],
  [{ more: "X1 out 0 clamp" }, /line 8: X1 is a subcircuit/],
  [{ more: "S3 out 0 g 0 sw" }, /line 8: S3 is a switch that is in none/],
  [{ more: "D3 in out d" }, /line 8: D3 is a diode that is in none/],
  [{ more: "c1 in 0 1u" }, /line 8: C1 is also the name.*line 6/],
  [{ more: ".subckt a b" }, /line 8: .subckt has no .ends/],
  [{ C1: "C1 in 0 1u" }, /line 7: no capacitor lies directly across/],
  [{ L1: "L1 sw out 1,5u" }, /line 5: cannot read the value of L1/],
  [{ L1: "L1 sw out 100 u" }, /line 5: L1 has both "100" and "u"/],
  [{ L1: "L1 sw out -1u" }, /line 5: L1 must have a value above 0/],
  [{ L1: "L1 sw out Flux=tanh(x)" }, /line 5: L1 has "Flux=", and only linear/],
  [{ L1: "L1 sw out {a}", more: ".param a={b} b={a}" }, /line 5: .*a depends on itself/],
  [{ L1: "L1 sw out {a}", more: ".include values.inc" }, /no .param in this file defines a/],
  [{ L1: "L1 sw out {process.exit(1)}" }, /line 5: .*it may hold numbers/],
  [{ L1: "L1 sw out {1/0}" }, /no finite value/],
  [{ Vin: "Vin in 0 PWL file=line.txt" }, /line 2: .*set nominal.vin/],
  [{ Vin: "Vs in 0 48" }, /no element "Vin" for the input/],
])("%o is refused", (changes, message) => {
  expect(() => read(buck(changes))).toThrow(message);
});

test("too many modes or states are refused", () => {
  expect(() => read(buck(), Array(7).fill("S1 S2").join(", "))).toThrow(/at most 64 modes/);
  const more = Array.from({ length: 11 }, (_, k) => `La${k} sw out 1m`).join("\n");
  expect(() => read(buck({ more }))).toThrow(/13 states, and the limit is 12/);
});

test("a damaged netlist gives finite equations or an InputError", () => {
  const words = buck({ more: ".model sw SW(Ron=1m)\nC2 out 0 1u Rser=1" }).split(/(?<=\s)/);
  const edit = fc.tuple(fc.nat(words.length - 1), fc.constantFrom(...words, "", "{", "= ", "+ ", "\n"));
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

test.each([
  ["a lossy SEPIC", fixture("sepic").replace("2.57m", "2.57m Rser=0.5"), "sepic", 400, 300],
  ["a capacitor drawn backwards", fixture("five-level").replace("p3 n3", "n3 p3"), "five-level", 30, 22.5],
])("the balance of %s is judged by its whole cell", (_, text, name, vref, cell) => {
  const converter = defineConverter(
    read(text, CIRCUITS[name][0], { period: 2e-6, vref, spec: { balance: "5%" } }).design,
  );
  const { settlingSteps, steadySteps, period } = modelOf(converter);
  const { checks } = simulate(
    converter,
    createExpert(converter, { horizon: 1 }),
    scenarios.steady({ duration: (settlingSteps(false) + 2 * steadySteps) * period }),
  );
  const { limit } = checks.findLast((check) => check.name === "balance");
  expect(limit / cell).toBeCloseTo(0.05, 2);
});
