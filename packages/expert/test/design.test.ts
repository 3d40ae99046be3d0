import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { between } from "../../core-as/test/support.js";
import {
  builtInConverters,
  createExpert,
  defineConverter,
  designFaults,
  fcTlbc,
  InputError,
  npcBuck,
  scenarios,
  simulate,
} from "../src/index.js";
import { parseQuantity } from "../src/input/quantity.js";

describe("a quantity", () => {
  test.each([
    ["1mH", "H", 1e-3],
    ["50 µF", "F", 50e-6],
    ["2 kgcm²", "kg·m²", 2e-4],
    ["30 min-1", "rad/s", Math.PI],
    ["7 N.m", "Nm", 7],
    ["50\u03bcF", "F", 50e-6],
    ["50u", "F", 50e-6],
    ["2e-5", "s", 2e-5],
    ["20 us", "s", 2e-5],
    ["36 ohm", "Ω", 36],
    ["36Ω", "Ω", 36],
    ["36\u2126", "Ω", 36],
    ["5 mOhm", "Ω", 5e-3],
    ["1 MΩ", "Ω", 1e6],
    ["1meg", "Ω", 1e6],
    ["0.8 kV", "V", 800],
    ["−5 A", "A", -5],
    ["30%", "", 0.3],
    [".5", "", 0.5],
    ["1 F", "F", 1],
    ["40 A/(V·s)", "A/(V·s)", 40],
  ])("%s in %s is %d", (text, unit, value) => {
    expect(parseQuantity(text, unit)).toBe(value);
  });

  test.each([
    ["50 uF", "H", /must be in H, not F/],
    ["1MH", "H", /mega in SI and milli in SPICE/],
    ["1M", "Ω", /mega in SI/],
    ["1 MOHM", "Ω", /mega in SI/],
    ["1,5 mH", "H", /comma/],
    ["1,000", "V", /comma/],
    ["1f", "F", /femto or farad/],
    ["4k7", "Ω", /write a number/],
    ["10² V", "V", /power of ten/],
    ["", "V", /does not start with a number/],
    ["1e999", "V", /too large/],
    ["0x10", "V", /write a number/],
    ["3 V", "", /plain number/],
  ])("%s in %s is refused", (text, unit, message) => {
    expect(() => parseQuantity(text, unit)).toThrow(message);
  });

  test("reads the same in any spelling", () => {
    const prefixes = fc.constantFrom(
      ["", 0],
      ["m", -3],
      ["u", -6],
      ["µ", -6],
      ["n", -9],
      ["p", -12],
      ["k", 3],
    );
    fc.assert(
      fc.property(
        fc.nat(99_999),
        fc.nat(999),
        prefixes,
        fc.constantFrom("", " ", "\u00a0"),
        fc.constantFrom("", "H", "henry"),
        (whole, part, [prefix, power], space, unit) => {
          expect(parseQuantity(`${whole}.${part}${space}${prefix}${unit}`, "H")).toBe(
            Number(`${whole}.${part}e${power}`),
          );
        },
      ),
      { seed: 1, numRuns: 500 },
    );
  });

  test("of any text is a finite number or an InputError", () => {
    const pieces = fc
      .array(fc.constantFrom(..."0179.,-+eEmMuµkfFHΩ %", "ohm", "Infinity"), { maxLength: 7 })
      .map((parts) => parts.join(""));
    fc.assert(
      fc.property(
        fc.oneof(pieces, fc.string({ unit: "binary" })),
        fc.constantFrom("H", "F", "Ω", "s", ""),
        (text, unit) => {
          try {
            return Number.isFinite(parseQuantity(text, unit));
          } catch (error) {
            return error instanceof InputError;
          }
        },
      ),
      { seed: 1, numRuns: 5000 },
    );
  });
});

describe("a design", () => {
  test.each(builtInConverters)("with no changes is $name, as is its whole description", (converter) => {
    expect(defineConverter({}, converter)).toEqual(converter);
    expect(defineConverter(converter)).toEqual(converter);
    expect(designFaults(converter)).toEqual([]);
  });

  test("keeps what the user sets, and lets the rest follow", () => {
    const converter = defineConverter({
      components: { L: "4 mH" },
      outerLoop: { ki: 3 },
      limits: { current: ["-4 A", "30 A"] },
    });
    expect(converter).toMatchObject({ outerLoop: { ki: 3 }, limits: { current: [-4, 30], iref: [0, 25] } });
    expect(converter.outerLoop.kp).toBeLessThan(0.15);
    expect(converter.weights.vCf).toBeLessThan(0.007);
    expect(designFaults(converter)).toEqual([]);
  });

  test("of any scale crosses over below its right-half-plane zero, and regulates", () => {
    const factor = (most) => between(-1, 1).map((power) => most ** power);
    fc.assert(
      fc.property(
        fc.constantFrom(fcTlbc, npcBuck),
        factor(20),
        factor(10),
        factor(10),
        factor(2),
        factor(2),
        (base, volts, ohms, time, L, C) => {
          const scale = (name) => (name === "L" ? L * ohms : C / ohms) * time;
          const components = Object.fromEntries(
            Object.entries(base.components).map(([name, value]) => [name, value * scale(name)]),
          );
          const nominal = { vin: 120 * volts, R: base.nominal.R * ohms };
          const converter = defineConverter(
            { components, nominal, vref: base.vref * volts, period: 20e-6 * time },
            base,
          );
          const ratio = converter.ranges.vin[0] / converter.vref;
          const zero = (converter.ranges.R[0] * ratio ** 2) / components.L;
          if (base === fcTlbc) expect((converter.outerLoop.kp * ratio) / components.C).toBeLessThan(zero / 3);
          const { metrics } = simulate(
            converter,
            createExpert(converter),
            scenarios.s3({ seed: 1, duration: 15_000 * converter.period }),
          );
          expect([designFaults(converter), metrics.currentViolations]).toEqual([[], 0]);
          expect(Math.sqrt(metrics.mseVo) / converter.vref).toBeLessThan(0.03);
        },
      ),
      { seed: 1, numRuns: 30 },
    );
  });

  test.each([
    [{ nominal: { vin: 200 } }, fcTlbc, /a boost cannot step down: with nominal.vin at 200 V/],
    [{ ranges: { vin: [80, 190] } }, fcTlbc, /a boost cannot step down: with ranges.vin at 190 V/],
    [{ vref: 130 }, npcBuck, /a buck cannot step up/],
    [{ limits: { iref: [0, 5] } }, fcTlbc, /the nominal load, 36 Ω at 120 V, needs 7.5 A/],
    [{ components: { Cf: "50 nF" } }, fcTlbc, /vCf rings at 22500 Hz/],
  ])("%j is explained", (design, base, message) => {
    expect(designFaults(defineConverter(design, base)).join()).toMatch(message);
  });

  const buckBoost = (toOutput) => ({
    period: "5us",
    components: { L: "200uH", C: "220uF" },
    vref: 24,
    nominal: { vin: 24, R: 10 },
    states: [
      { name: "i", unit: "A", storage: "L" },
      { name: "v", unit: "V", storage: "C" },
    ],
    modes: [
      { name: "store", equations: { i: { vin: 1 }, v: { io: -1 } } },
      { name: "deliver", equations: { i: { v: -1 }, v: { i: toOutput, io: -1 } } },
    ],
  });

  test("of one's own finds its kind, and regulates", () => {
    const converter = defineConverter(buckBoost(1));
    expect(converter.kind).toBe("buck-boost");
    expect(simulate(converter, createExpert(converter), scenarios.s3()).metrics.mseVo).toBeLessThan(0.05);
  });

  test.each([
    [
      buckBoost(2),
      /does not conserve energy: in mode deliver, the equation of v has 2·i, but that of i has -1·v/,
    ],
    [{ ...buckBoost(1), vref: undefined }, /also needs vref/],
    [{ ...buckBoost(1), components: { L: 1e-3 } }, /storage of v names an unknown "C"/],
    [{ components: { L: "1 mF" } }, /components.L is wrong: .*must be in H, not F/],
    [{ components: { CF: 1 } }, /did you mean "Cf"/],
    [{ vref: "180 A" }, /vref is wrong: .*must be in V/],
    [{ nominal: { Vin: 100 } }, /did you mean "vin"/],
  ])("is refused (%#)", (design, message) => {
    expect(() => defineConverter(design)).toThrow(message);
  });
});

test("a design that is not changed stays as it is, a weight of zero included", () => {
  const converter = defineConverter({ weights: { vo: 0 }, components: { L: "0.7mH" } });
  expect(defineConverter({}, converter)).toEqual(converter);
});

test("a mode cannot be named as another's index", () => {
  const named = (...names) => ({
    ...fcTlbc,
    modes: fcTlbc.modes.map((mode, i) => ({ ...mode, name: names[i] })),
  });
  expect(() => defineConverter({}, named("1", "2", "3", "4"))).toThrow(/another mode's index/);
  expect(defineConverter({}, named("10", "11", "00", "01")).modes).toHaveLength(4);
});
