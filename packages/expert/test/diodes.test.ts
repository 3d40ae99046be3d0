import fc from "fast-check";
import { describe, expect, test } from "vitest";
import {
  createExpert,
  createReferenceExpert,
  defineConverter,
  readNetlist,
  simulate,
  specVerdict,
} from "../src/index.js";
import { conditionsOf, describeVerdict, hintsOf, modelOf, Random, versionFor } from "../src/internal.js";
import { CIRCUITS, linesOf, withDiodes } from "./diode-circuits.js";

const NAMES = Object.keys(CIRCUITS);
const replaying = (converter, modeAt) => {
  let step = 0;
  return { featureNames: modelOf(converter).features.map(({ name }) => name), decide: () => modeAt(step++) };
};
const held = (converter, steps, R, more = {}) => ({
  duration: steps * converter.period,
  profile: { t: [0], vin: [converter.nominal.vin], R: [R] },
  ...more,
});

/** An ideal buck from typed equations. */
const idealBuck = (more = {}) =>
  defineConverter({
    period: 5e-6,
    vref: 5,
    nominal: { vin: 12, R: 5 },
    components: { L: 50e-6, C: 2e-3 },
    states: [
      { name: "iL", unit: "A", storage: "L" },
      { name: "vo", unit: "V", storage: "C" },
    ],
    switches: ["a"],
    modes: [
      {
        name: "off",
        gates: [0],
        equations: { iL: { vo: -1 }, vo: { iL: 1, io: -1 } },
        diodes: { D: { iL: 1 } },
      },
      { name: "on", gates: [1], equations: { iL: { vin: 1, vo: -1 }, vo: { iL: 1, io: -1 } } },
    ],
    ...more,
  });

describe("the plant", () => {
  test("a buck under a fixed duty cycle has the textbook's gain in discontinuous conduction", () => {
    const [converter, R, duty, cycle] = [idealBuck(), 40, 0.2, 5];
    const K = (2 * 50e-6) / (R * cycle * 5e-6);
    const vo = (12 * 2) / (1 + Math.sqrt(1 + (4 * K) / duty ** 2));
    const pwm = replaying(converter, (step) => Number(step % cycle === 0));
    const { trace } = simulate(converter, pwm, held(converter, 20_000, R, { start: [0, vo] }));
    expect(trace.signals.vo.at(-1) / vo).toBeCloseTo(1, 3);
  });

  test.each([0, 0.7])(
    "an inductor's energy goes to the output, less what %d V of a diode take",
    (voltage) => {
      const converter = idealBuck({ diodes: { D: { voltage } } });
      const { trace } = simulate(
        converter,
        replaying(converter, () => 0),
        held(converter, 20, Infinity, { start: [3.21, 5] }),
      );
      const rise = Math.sqrt((5 + voltage) ** 2 + (50e-6 / 2e-3) * 3.21 ** 2) - 5 - voltage;
      expect((trace.signals.vo.at(-1) - 5) / rise).toBeCloseTo(1, 5);
      expect(trace.signals.iL.at(-1)).toBeCloseTo(0, 12);
    },
  );

  test("a boost's diode conducts again once the output has fallen below the input", () => {
    const converter = withDiodes("boost", { diodes: { Da: { voltage: 0.5 } } });
    const { trace } = simulate(
      converter,
      replaying(converter, () => 0),
      held(converter, 8000, 30, { start: [0, 20] }),
    );
    const first = trace.signals.iL1.findIndex((current) => current > 1e-9);
    expect(first).toBe(Math.ceil((30 * 47e-6 * Math.log(20 / 11.5)) / 5e-6));
    expect(trace.signals.vo.at(-1)).toBeCloseTo((11.5 * 30) / 30.04, 4);
  });

  test.each(NAMES)(
    "under any gates and hardware, no diode of the %s ends a period with a reverse current",
    (name) => {
      const converter = withDiodes(name);
      const { diodes, modes } = modelOf(converter);
      const gates = fc.array(fc.oneof(fc.constant(0), fc.constant(0), fc.nat(modes.length - 1)), {
        minLength: 80,
        maxLength: 80,
      });
      const hardware = fc.constantFrom({}, { deadTime: 2e-7, windingResistance: 0.05, esr: 0.02 });
      fc.assert(
        fc.property(gates, hardware, fc.constantFrom(100, 1e4, Infinity), (sequence, hardware, R) => {
          const { trace } = simulate(
            converter,
            replaying(converter, (step) => sequence[step]),
            held(converter, 80, R, { hardware }),
          );
          const states = converter.states.map((state) => trace.signals[state.name]);
          for (const [step, mode] of sequence.slice(0, -1).entries())
            for (const { current } of diodes.filter((diode) => diode.modes.includes(mode)))
              expect(current.reduce((sum, k, i) => sum + k * states[i][step + 1], 0)).toBeGreaterThan(-1e-9);
        }),
        { seed: 1, numRuns: 8 },
      );
    },
  );
});

describe("the expert", () => {
  const OPTIONS = [
    {},
    { search: "exact" },
    { delayCompensation: true, prediction: "exact", switchingWeight: 0.01 },
  ];
  test.each(NAMES.flatMap((name) => OPTIONS.map((options) => [name, options])))(
    "of the %s with %j picks as its twin does",
    (name, options) => {
      const converter = withDiodes(name);
      const [expert, twin] = [createExpert, createReferenceExpert].map((create) =>
        create(converter, { horizon: 3, ...options }),
      );
      const random = new Random("diodes", name);
      const [{ states }, { currentStep }] = [converter, modelOf(converter)];
      const rows = Array.from({ length: 200 }, () => {
        const row = hintsOf(converter).scatter(random);
        const light = row.map((value, i) =>
          i === states.length || states[i]?.unit === "A" ? currentStep * random.uniform() : value,
        );
        return [...light, random.below(expert.modeNames.length)]
          .slice(0, expert.featureNames.length)
          .map(Math.fround);
      });
      expect(rows.map((row) => expert.decide(row))).toEqual(rows.map((row) => twin.decide(row)));
    },
  );

  test.each(NAMES)("of the %s stops switching when its load is unplugged", (name) => {
    const converter = withDiodes(name);
    const { period, nominal } = converter;
    const episode = {
      duration: 6000 * period,
      profile: { t: [0, 500 * period], vin: [nominal.vin, nominal.vin], R: [nominal.R, Infinity] },
    };
    const { trace } = simulate(converter, createExpert(converter), episode);
    expect(Math.max(...trace.signals.vo)).toBeLessThan(1.07 * converter.vref);
    expect(trace.signals.vo.at(-1)).toBeCloseTo(trace.signals.vo[2000], 4);
  });
});

describe("the verdict with no load", () => {
  const converter = idealBuck({ components: { L: 200e-6, C: 47e-6 } });
  const unplugged = { duration: 0.05, profile: { t: [0, 0.005], vin: [12, 12], R: [2.5, Infinity] } };
  const verdictUnder = (controller) =>
    specVerdict({ expert: simulate(converter, controller, unplugged) }, { converter });
  const rowOf = ({ rows }, name) => rows.find(({ expert }) => expert.name === name)?.expert;

  test("passes a controller that stops, and says that the converter needs a minimum load", () => {
    const verdict = verdictUnder(createExpert(converter));
    const rise = Math.sqrt(25 + (200 / 47) * 4) - 5;
    expect(verdict.passed).toBe(true);
    expect(rowOf(verdict, "noLoad").measured[1] - 5).toBeCloseTo(rise, 0);
    expect(describeVerdict(verdict)[0]).toMatch(/needs a minimum load: with none, vo can rise to 6\.\d+ V/);
  });

  test("fails one that gives a pulse now and then, long before the output is far off", () => {
    const expert = createExpert(converter);
    let step = 0;
    const leaky = {
      featureNames: expert.featureNames,
      decide: (z) => (++step % 900 === 0 ? 1 : expert.decide(z)),
    };
    const check = rowOf(verdictUnder(leaky), "noLoad");
    expect(check).toMatchObject({ passed: false, unsettled: true });
    expect(check.measured[1]).toBeLessThan(check.target + check.limit);
  });

  test("holds it to a tenth of vref if the ranges have no load", () => {
    const open = defineConverter({ ranges: { R: [2.5, "inf"] } }, converter);
    const { checks } = simulate(open, createExpert(open), unplugged);
    expect(checks.find(({ name }) => name === "noLoad")).toMatchObject({ limit: 0.5, passed: false });
  });
});

describe("a config", () => {
  test.each(["inf", "Infinity", "∞", "inf ohm", Infinity])(
    "may end its loads at %s, and they are spread by their current",
    (end) => {
      const { at, range } = conditionsOf(idealBuck({ ranges: { R: ["4 ohm", end] } }))[1];
      expect([at(0), at(0.5), at(0.75), at(1)]).toEqual([4, 8, 16, range[1]]);
      expect(range[1]).toBeGreaterThanOrEqual(1e12);
    },
  );

  test("takes the tangent of a junction at the heaviest load", () => {
    const converter = idealBuck({
      ranges: { R: [2.5, 50] },
      diodes: { D: { saturation: 1e-9, emission: 1.5 } },
    });
    const { voltage, resistance } = converter.diodes.D;
    expect(voltage + 2 * resistance).toBeCloseTo(1.5 * 0.025865 * Math.log(2e9), 2);
    expect(resistance).toBeCloseTo((1.5 * 0.025865) / 2, 3);
    expect(versionFor(converter)).toBe(3);
  });

  test.each([
    [{ D9: { voltage: 1 } }, /diodes names an unknown "D9"/],
    [{ D: { voltage: -1 } }, /diodes.D.voltage/],
    [{ D: { voltage: "1 A" } }, /diodes.D/],
    [{ D: { saturation: 0 } }, /diodes.D/],
  ])("refuses the diodes %j", (diodes, message) => {
    expect(() => idealBuck({ diodes })).toThrow(message);
  });
});

test.each([
  ["buck", "x out"],
  ["boost", "in x"],
  ["boost", "in x", "C1 out mid 68u\nC2 mid 0 150u"],
  ["sepic", "y 0"],
])(
  "in the %s, a resistor across the inductor at %s is no load while the diode blocks",
  (name, nodes, output = "$&") => {
    const { settings } = CIRCUITS[name];
    const text = [name, ...linesOf(name, settings.nominal.R), `Rp ${nodes} 1k`]
      .join("\n")
      .replace(/^C1 .*/m, output);
    const roles = { input: "Vin", load: "Rload", pairs: { a: ["Sa", "Da"] } };
    const converter = defineConverter(readNetlist(text, roles, settings).design);
    const { states, nominal, vref } = converter;
    const start = states.map(({ unit, name }) => (unit === "A" ? 0 : name === "vo" ? vref : nominal.vin));
    const idle = replaying(converter, () => 0);
    const { signals } = simulate(converter, idle, held(converter, 1000, Infinity, { start })).trace;
    // As a load it would take about a volt. A diode's terms are rounded to three places, which leaves a trace of that.
    for (const [i, { name }] of states.entries()) expect(signals[name].at(-1)).toBeCloseTo(start[i], 3);
  },
);
