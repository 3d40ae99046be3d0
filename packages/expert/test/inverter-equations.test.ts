import { expect, test } from "vitest";
import { builtInInverters, defineConverter, energyFaults, gridLcl, gridNpc, npcDrive } from "../src/index.js";
import { descriptionWarnings } from "../src/internal.js";

/** A base's circuit as one of the user's own, with changes to its states. */
const rewritten = (base, changes, more = {}) =>
  defineConverter({
    ...base,
    states: base.states.map((state) => ({ ...state, ...changes[state.name] })),
    ...more,
  });
const withRd = { components: { ...gridLcl.components, Rd: 2 } };

test.each(builtInInverters)("$name passes every check as a circuit of one's own", (inverter) => {
  const own = rewritten(inverter, {});
  expect([...energyFaults(own), ...descriptionWarnings(own)]).toEqual([]);
});

test.each([
  [
    "a damping resistor that two currents share",
    gridLcl,
    { ic: { equation: "v - Rc*ic - vc - Rd*(ic - ig)" }, ig: { equation: "vc + Rd*(ic - ig) - Rg*ig - vg" } },
    withRd,
  ],
  [
    "an equation that is divided by its storage",
    gridNpc,
    { ig: { storage: 1, equation: "(v - R*ig - vg)/L" } },
  ],
  ["plain numbers", gridNpc, { ig: { storage: "1.1*L", equation: "v - R*ig - 0.2*ig - j*314*L*ig - vg" } }],
  ["a current that flows into the bridge", gridNpc, { ig: { equation: "vg - R*ig - v" } }],
])("%s is sound", (_, base, changes, more = {}) => {
  const inverter = rewritten(base, changes, more);
  expect([...energyFaults(inverter), ...descriptionWarnings(inverter)]).toEqual([]);
});

test.each([
  [
    { ic: { equation: "v - Rc*ic - vc + Rd*ig" } },
    /join ic and ig create or destroy energy/,
    gridLcl,
    withRd,
  ],
  [{ vc: { equation: "ic + ig" } }, /join vc and ig create or destroy energy/, gridLcl],
  [{ vc: { equation: "ic - j*ig" } }, /join vc and ig create or destroy energy/, gridLcl],
  [{ psi: { equation: "k*Rr*is + a*psi" } }, /psi has a negative resistance/, npcDrive],
  [{ ig: { storage: "C" } }, /the storage of ig, "C", is in F, .* needs H/, gridLcl],
  [{ ig: { storage: "Lg + Rg" } }, /the storage of ig, "Lg \+ Rg", adds Ω to H/, gridLcl],
  [{ vc: { equation: "ic - ig - Rc*vc" } }, /the equation of vc, .* adds V\^2·A\^-1 to A/, gridLcl],
  [{ ig: { equation: "v - L*ig - vg" } }, /adds Wb to V/, gridNpc],
  [{ psi: { equation: "k*Lm*is - a*psi" } }, /adds V to Wb/, npcDrive],
])("%o is refused", (changes, message, base, more = {}) => {
  expect(() => rewritten(base, changes, more)).toThrow(message);
});

test("a value is unused if no equation reaches it, even through a parameter", () => {
  expect(
    descriptionWarnings(defineConverter({ parameters: { Lsigma: 4e-3, x: "2*Lls" } }, npcDrive)),
  ).toEqual([
    "components.Lls has no effect: no equation uses it",
    "parameters.x has no effect: no equation uses it",
  ]);
});

test("the frequency must lie within the pull-out slip of the rotor's speed", () => {
  const { Rr, Lls, Llr, Lm } = npcDrive.components;
  const pullOut = Rr / (Llr + Lm - (Lm * Lm) / (Lls + Lm)) / (2 * Math.PI);
  const at = (frequency, more = {}) => defineConverter({ nominal: { frequency }, ...more }, npcDrive);
  for (const slip of [pullOut, -pullOut]) {
    expect(descriptionWarnings(at(49.555 + 0.99 * slip))).toEqual([]);
    expect(() => at(49.555 + 1.01 * slip)).toThrow(/the rotor's speed is fixed/);
  }
  expect(() => at(50, { ranges: { frequency: [25, 50] } })).toThrow(/ranges.frequency has 25 Hz/);
  expect(() => rewritten(npcDrive, {}, { nominal: { ...npcDrive.nominal, frequency: 60 } })).toThrow(/60 Hz/);
  expect(descriptionWarnings(at(25, { parameters: { wr: "2*pi*24.555" } }))).toEqual([]);
});

test("the fundamental's tolerance has the unit of the output", () => {
  const onVoltage = (fundamental) =>
    defineConverter({
      bridge: "two-level",
      period: 33e-6,
      components: { L: 2.4e-3, C: 40e-6 },
      states: [
        { name: "il", unit: "A", storage: "L", equation: "v - vo" },
        { name: "vo", unit: "V", storage: "C", equation: "il - io" },
      ],
      nominal: { vin: 520, vref: 150, R: 10 },
      spec: { fundamental },
    }).spec.fundamental;
  expect(["500 mV", "±2 %", 3].map(onVoltage)).toEqual([0.5, "2%", 3]);
  expect(() => onVoltage("2 A")).toThrow(/must be in V, not A/);
  expect(defineConverter({ spec: { fundamental: "2 A" } }, gridNpc).spec).toEqual({
    thd: "6%",
    fundamental: 2,
  });
});
