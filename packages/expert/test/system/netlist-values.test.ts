// The same lines go to the reader as a buck, and to ngspice as separate parts whose impedances it measures.

import fc from "fast-check";
import { expect, test } from "vitest";
import { readNetlist } from "../../src/index.js";
import { runNetlist } from "./ngspice.js";

const SUFFIXES = { t: 12, g: 9, meg: 6, k: 3, "": 0, m: -3, u: -6, n: -9, p: -12, f: -15 };
const OMEGA = 1e4;

/** A function that gives one netlist's lines, on any nodes. `draws` are whole numbers, which make every choice. */
function speller(draws: number[]) {
  let next = 0;
  const pick = (...choices) => choices[draws[next++ % draws.length] % choices.length];
  const maybe = (text) => pick("", text);
  const near = (size) => size * pick(1, 1.5, 2.2, 3.3, 4.7, 6.8);
  const commands: string[] = [];

  function number(value, unit = "") {
    const [suffix, power] = pick(...Object.entries(SUFFIXES));
    const digits = Number((value / 10 ** power).toPrecision(12));
    return pick(value.toExponential(5), `${digits}${suffix}${suffix && maybe(unit)}`);
  }
  function quantity(value, unit = "") {
    const name = `p${commands.length}`;
    commands.push(`.param ${name}${pick("=", " = ")}${number(value / 4)}`);
    const expression = pick(
      `4*${name}`,
      `${name} * 2**2`,
      `${name}*2^2`,
      `(1+3)*${name}`,
      `sqrt(16)*max(${name},0)`,
      `6*${name}-${name}/0.5`,
      `${name}*pow(-2,2)`,
    );
    return pick(number(value, unit), number(value, unit), `{${expression}}`, `'${expression}'`);
  }
  const option = (key, value) => `${key}${pick("=", " = ", "= ")}${quantity(value)}`;
  const gap = () => pick(" ", "\t", "   ", "\n+ ", " ; why\n* and\n+");
  const joined = (...tokens) => tokens.filter(Boolean).reduce((all, token) => all + gap() + token);
  const shuffled = (...tokens) => tokens.map((_, i, all) => all[(i + draws[0]) % all.length]);
  const count = () => maybe(`m=${pick(2, 3, 0.5)}`);
  const heat = () => pick("", `temp=${pick(-20, 85)}`, `dtemp=${pick(-15, 40)}`);
  function model(type, parameters) {
    const name = `mod${commands.length}x`;
    const [open, close] = pick(["(", ")"], [" (", " )"], [" ", ""]);
    const written = Object.entries(parameters).map(([key, value]) =>
      pick(option(key, value), `${key}=${number(value)}`, `${key} ${number(value)}`),
    );
    commands.push(`.model ${name} ${type}${open}${joined(...shuffled(...written))}${close}`);
    if (pick(false, false, true)) commands.push(`.model ${name} ${type}`);
    return name;
  }
  function passive(letter, size, unit) {
    const value = quantity(near(size), unit);
    const drift = [maybe(`tc1=${number(near(5e-4))}`), maybe(`tc2=${number(near(1e-6))}`)];
    const options = shuffled(count(), heat(), maybe("scale=1.25"), ...drift);
    if (letter !== "R") return joined(value, ...options, maybe("ic=1"));
    const withModel =
      pick(false, true) && model("R", { tc1: near(5e-4), ...(pick(false, true) && { tnom: 20 }) });
    // ngspice takes no expression before a model.
    return joined(withModel ? number(near(size), unit) : maybe("r=") + value, withModel, ...options);
  }
  function source(size) {
    const value = quantity(near(size));
    return joined(
      ...pick(
        [value],
        ["DC", value],
        [`dc=${value}`],
        ["AC 0", "DC", value],
        [value, "AC 0 90"],
        ["AC 0 45", "DC", value],
      ),
    );
  }
  const rs = near(0.01);
  const parts = {
    Vin: source(10),
    Iload: joined(source(1), count()),
    S1: joined(model("SW", { Ron: near(0.01), Roff: 1e7, Vt: 0.5 }), pick("", "on", "off")),
    M1: joined(model("VDMOS", { Vto: 3, Kp: 1e8, Rd: near(0.01), Rs: near(0.001), Cgs: 1e-9 }), count()),
    D2: joined(
      model("D", {
        Rs: rs,
        Is: 1e-9,
        Cjo: 1e-10,
        ...pick({}, { trs: 3e-3 }, { trs1: 2e-3, trs2: 1e-5, tnom: 25 }, { area: 2 }),
      }),
      ...shuffled(maybe(option("area", near(1))), count(), heat()),
    ),
    L1: passive("L", 1e-5, "H"),
    Rw: passive("R", 0.01, "Ohm"),
    C1: passive("C", 1e-5, "F"),
  };
  commands.push(maybe(".temp 60"), maybe(`.options temp=${pick(0, 100)}`), maybe(".option tnom=22"));
  const cased = (text) => pick(text, text.toUpperCase(), text.toLowerCase());
  const rest = commands.filter(Boolean).map(cased);
  const elements = Object.entries(parts).map(([name, tokens]) => [name, cased(name), cased(tokens)]);
  return (nodes) => [...elements.map(([key, name, tokens]) => `${name} ${nodes[key]} ${tokens}`), ...rest];
}

const BUCK = {
  Vin: "in 0",
  Iload: "out 0",
  S1: "in a g 0",
  M1: "a g sw",
  D2: "0 sw",
  L1: "sw w",
  Rw: "w out",
  C1: "out 0",
};
const BENCH = {
  Vin: "nv 0",
  Iload: "0 ni",
  S1: "ns 0 g 0",
  M1: "nm g 0",
  D2: "nd 0",
  L1: "nl 0",
  Rw: "nr 0",
  C1: "nc 0",
};

/** 1 A goes into each part, as AC but for the switch. The diode's 100 kA of DC leave only its series resistance. */
function measured(lines) {
  const probed = [..."mdlrc"];
  const netlist = [
    "bench",
    ...lines,
    ...probed.map((node) => `Ip${node} 0 n${node} DC ${node === "d" ? 1e5 : 0} AC 1`),
    "Vg g 0 10\nIs 0 ns 1\nRi ni 0 1\nRc nc 0 1e12",
    ".control\nset numdgt=10\nset wr_singlescale\nset appendwrite",
    "op\nwrdata out.txt v(nv) v(ni) v(ns)",
    // Without it, ngspice 39 applies a diode's m again in the second analysis.
    "reset",
    `ac lin 1 ${OMEGA / 2 / Math.PI} ${OMEGA / 2 / Math.PI}`,
    `wrdata out.txt ${probed.map((node) => `mag(v(n${node}))`).join(" ")}`,
    "quit\n.endc\n.end\n",
  ];
  const [[, vin, io, S1], [, M1, D2, xl, Rw, xc]] = runNetlist(netlist.join("\n"), "out.txt");
  return { vin, io, S1, M1, D2, L1: xl / OMEGA, Rw, C1: 1 / xc / OMEGA };
}

test("parts in any spelling have the values that ngspice measures, within 0.1%", () => {
  const draws = fc.array(fc.noBias(fc.nat(1e6)), { minLength: 499, maxLength: 499 });
  for (const choices of fc.sample(draws, { seed: 1, numRuns: 150 })) {
    const linesOn = speller(choices);
    const text = ["buck", ...linesOn(BUCK)].join("\n");
    const roles = { input: "Vin", load: "Iload", pairs: { a: [["S1", "M1"], "D2"] } };
    const { nominal, circuit } = readNetlist(text, roles, { vref: 1 }).design;
    const sizes = circuit.map(({ name, value, resistance }) => [name.toLowerCase(), value ?? resistance]);
    const ours = { ...Object.fromEntries(sizes), vin: nominal.vin, io: 1 / nominal.R };
    for (const [name, value] of Object.entries(measured(linesOn(BENCH))))
      expect(ours[name.toLowerCase()] / value, `${name} of\n${text}\n`).toBeCloseTo(1, 2.7);
  }
});
