// A current past a blocking diode is not modelled, so it is refused or named.
import { expect, test } from "vitest";
import { defineConverter, designFaults, readNetlist } from "../src/index.js";
import { hintsOf } from "../src/internal.js";

import { CIRCUITS, linesOf } from "./diode-circuits.js";

function read(name, more, edit = (text) => text) {
  const { lines, settings } = CIRCUITS[name];
  const gates = ["a", "b"].filter((gate) => lines.some((line) => line.startsWith(`S${gate}`)));
  const pairs = Object.fromEntries(gates.map((gate) => [gate, [`S${gate}`, `D${gate}`]]));
  const text = edit([name, ...linesOf(name, settings.nominal.R), more].join("\n"));
  const { design, notes } = readNetlist(text, { input: "Vin", load: "Rload", pairs }, settings);
  return { design, notes: notes.join("\n") };
}

const assumed = (design) => hintsOf(defineConverter(design)).assumptions.join("\n");

const ACROSS = Object.entries(CIRCUITS).flatMap(([name, { lines }]) =>
  lines.filter((line) => /^[SDL]/.test(line)).map((line) => [name, ...line.split(" ").slice(0, 3)]),
);

test.each(ACROSS)(
  "in the %s, a resistor across %s is refused, and named once it is slight",
  (name, _, ...nodes) => {
    const across = (ohms) => read(name, `Rx ${nodes.join(" ")} ${ohms}`);
    let least;
    try {
      across(100);
    } catch ({ message }) {
      [, least] = /Rx carries current past D[ab] while that blocks.* raise it to (\d+) Ω/.exec(message);
    }
    expect(() => across(0.9 * least)).toThrow(/Rx carries/);
    for (const ohms of [least, "1meg"])
      expect(across(ohms).notes).toMatch(/small current past it through: Rx$/m);
    expect(designFaults(defineConverter(across(least).design))).toEqual([]);
  },
);

test.each(["Rx out 0 1k", "Rx in 0 1k", "Rx in out 1k", "Rx in s 100\nCx s x 1n"])(
  "%j is no leak past a diode",
  (more) => {
    const { design, notes } = read("buck", more);
    expect(notes).not.toMatch(/past it/);
    expect(assumed(design)).not.toMatch(/leak|resistor/);
  },
);

test("a switch's Roff is held to the same limit, and no resistor is advised in its place", () => {
  const withRoff = (ohms) => () => read("buck", "", (text) => text.replace("Roff=1e6", `Roff=${ohms}`));
  expect(withRoff(20)).toThrow(/Sa has 20 Ω while it is open.* Set it to 1meg$/);
  expect(withRoff("2k")).toThrow(/the Roff or Rds of Sa carries current past Da/);
  expect(withRoff("1meg")).not.toThrow();
});

test("the verdict states the load that a slight leak needs, and a resistor across the inductor needs none", () => {
  const { design } = read("buck", "Rx in x 100k\nRp x out 1k");
  const milliamps = (1e3 * defineConverter(design).ranges.vin[1]) / 100e3;
  expect(assumed(design)).toContain(`the leak of about ${milliamps.toPrecision(2)} mA past Da`);
  expect(assumed(read("boost", "Rp in x 1k").design)).not.toMatch(/leak/);
});

test("typed equations are refused for a leak that matters", () => {
  const { circuit: _, ...design } = read("buck", "").design;
  const faultsWith = (terms) => {
    const modes = design.modes.with(0, { ...design.modes[0], diodes: { Da: { iL1: 1, ...terms } } });
    return designFaults(defineConverter({ ...design, modes }));
  };
  expect(faultsWith({ vin: -1e-3 })).toEqual([expect.stringMatching(/current of Da has terms in voltages/)]);
  for (const slight of [{ vin: -1e-6 }, { vo: -1e-3 }]) expect(faultsWith(slight)).toEqual([]);
});
