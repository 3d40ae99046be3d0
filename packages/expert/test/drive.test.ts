import { readFileSync } from "node:fs";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { parse } from "yaml";
import { between } from "../../core-as/test/support.js";
import {
  createExpert,
  createPwm,
  createReferenceExpert,
  defineConverter,
  designFaults,
  npcDrive,
  scenarios,
  simulate,
} from "../src/index.js";
import { mean, modelOf, RPM } from "../src/internal.js";
import { readFixture } from "./support.js";

function example(name, changes = {}) {
  const text = readFileSync(new URL(`../../../examples/configs/${name}.yaml`, import.meta.url), "utf8");
  const { expert, ...design } = { ...parse(text), ...changes };
  const drive = defineConverter(design);
  return { drive, expert: createExpert(drive, expert) };
}

const [ipmsm, traction, induction, servo] = ["ipmsm", "traction", "induction", "servo"].map((name) =>
  example(name),
);
const held = (drive, torque, rpm, duration, more = {}) => ({
  duration,
  profile: { t: [0], vin: [drive.nominal.vin], torque: [torque], speed: [rpm * RPM] },
  ...more,
});
const late = (values) => mean([...values.subarray(-Math.ceil(values.length / 4))]);

describe("the expert", () => {
  test("picks the mode of Soft4PES in every row", () => {
    const rows = readFixture("ipmsm-soft4pes");
    const { expert } = ipmsm;
    expect(rows).toHaveLength(900);
    expect(
      rows.map((row) => expert.modeNames[expert.decide(expert.featureNames.map((name) => row[name]))]),
    ).toEqual(rows.map(({ mode }) => mode));
  });

  test.each([traction, induction, servo, example("induction", { bridge: "three-level" })])(
    "of $drive.name on $drive.bridge agrees with its twin at any speed and angle",
    ({ drive, expert }) => {
      const [twin, { features, steadyFeatures, conditions }] = [
        createReferenceExpert(drive, expert.settings),
        modelOf(drive),
      ];
      const states = fc
        .sample(fc.array(between(0, 1), { minLength: 7, maxLength: 7 }), { seed: 1, numRuns: 150 })
        .map(([a, b, c, d, q, angle, mode]) => {
          const [vin, torque, speed] = [a, b, c].map((share, i) => conditions[i].at(share));
          const z = steadyFeatures({ vin, torque, speed }).toSpliced(
            4,
            2,
            Math.cos(7 * angle),
            Math.sin(7 * angle),
          );
          return [
            ...z.map((value, i) => value + (i < 2 ? ([d, q][i] - 0.5) ** 3 * 4 * features[i].rating : 0)),
            Math.floor(mode * 7.9),
          ];
        });
      // A few are ties between modes of the same voltage.
      expect(states.filter((z) => expert.decide(z) !== twin.decide(z)).length).toBeLessThan(4);
    },
  );
});

describe("the machine", () => {
  test("settles at the short-circuit current of its equations", () => {
    const { Rs, Ld, Lq, flux, polePairs } = ipmsm.drive.machine;
    const omega = polePairs * 600 * RPM;
    const { signals } = simulate(ipmsm.drive, { decide: () => 0 }, held(ipmsm.drive, 0, 600, 0.4)).trace;
    const divisor = Rs * Rs + omega * omega * Ld * Lq;
    expect(signals.id.at(-1)).toBeCloseTo((-omega * omega * Lq * flux) / divisor, 5);
    expect(signals.iq.at(-1)).toBeCloseTo((-omega * Rs * flux) / divisor, 5);
  });

  test.each([
    [0, 150],
    [-2500, -150],
    [2500, -150],
    [6000, 110],
  ])("at %d rpm gives %d Nm, and takes the shaft's power and its losses", (rpm, torque) => {
    const { drive, expert } = traction;
    const { trace, metrics } = simulate(drive, expert, held(drive, torque, rpm, 0.2));
    const { id, iq } = trace.signals;
    const losses = 1.5 * drive.machine.Rs * mean([...id.map((d, k) => d * d + iq[k] * iq[k])]);
    expect(Math.abs(late(trace.signals.torque) - torque)).toBeLessThan(0.03 * 150);
    expect((metrics.powerInAvg - metrics.powerOutAvg) / losses).toBeCloseTo(1, 1);
  });

  test("gets the currents with the least amps below its base speed", () => {
    const { drive, expert } = traction;
    const { Ld, Lq, flux } = drive.machine;
    const { idRef, iqRef } = simulate(drive, expert, held(drive, 100, 500, 1e-3)).trace.signals;
    const middle = flux / (2 * (Lq - Ld));
    expect(Math.abs(idRef[0] - (middle - Math.hypot(middle, iqRef[0])))).toBeLessThan(1.5);
    expect(4.5 * (flux + (Ld - Lq) * idRef[0]) * iqRef[0]).toBeCloseTo(100, 6);
  });

  test("limits a torque that it cannot give, and says so", () => {
    const { drive, expert } = traction;
    const { trace, checks } = simulate(drive, expert, held(drive, 150, 6000, 0.05));
    expect(late(trace.signals.torque)).toBeLessThan(125);
    expect(checks.find(({ name }) => name === "current").passed).toBe(true);
    expect(modelOf(drive).unreachable({ vin: 420, torque: 150, speed: 6000 * RPM })).toMatch(
      /^the torque is limited to 12\d Nm/,
    );
  });

  test("names a speed beyond the end of its references, and gives no torque for it", () => {
    expect(modelOf(traction.drive).unreachable({ vin: 420, torque: 150, speed: 12000 * RPM })).toMatch(
      /^at 12000 rpm and 420 V, the speed is beyond the \d+ rpm/,
    );
  });

  test("is judged against the speed at which a ramp ends", () => {
    const { checks } = simulate(servo.drive, servo.expert, scenarios.ramp(), { trace: false });
    expect(Math.abs(checks.find(({ name }) => name === "speed").target)).toBeCloseTo(1200, 6);
  });

  test("does not reverse a drive that runs one way", () => {
    const { drive, expert } = example("servo", { ranges: { speed: ["300 rpm", "1200 rpm"] } });
    const { trace, unjudged = [] } = simulate(drive, expert, scenarios.reversal());
    expect(trace.signals.speed.reduce((a, b) => Math.min(a, b))).toBeGreaterThan(0);
    expect(unjudged).toEqual([]);
  });

  test.each([0, 1400, -2850])("of induction builds its flux from none at %d rpm", (rpm) => {
    const { drive, expert } = induction;
    const { signals } = simulate(drive, expert, held(drive, 7.5, rpm, 0.5, { start: "cold" })).trace;
    expect(signals.flux[0]).toBe(0);
    expect(Math.abs(late(signals.flux) / 0.95 - 1)).toBeLessThan(0.05);
    expect(Math.abs(late(signals.torque) / 7.5 - 1)).toBeLessThan(0.05);
  });

  test("with an inertia reverses under load, as fast as its torque allows", () => {
    const { drive, expert } = servo;
    const { trace, checks } = simulate(drive, expert, scenarios.reversal());
    const { speed, torque } = trace.signals;
    expect(checks.filter(({ passed }) => !passed)).toEqual([]);
    expect(checks.map(({ name }) => name)).toContain("speed");
    const half = speed.length >> 1;
    expect(speed[half] / RPM).toBeCloseTo(-1200, -2);
    const impulse = torque.subarray(0, half).reduce((sum, value) => sum + (value - 0.4) * drive.period, 0);
    expect(impulse / (1e-4 * (speed[half] - speed[0]))).toBeCloseTo(1, 1);
  });

  test("loses torque by the cosine of its sensor's error", () => {
    const { drive, expert } = example("servo", {
      preset: undefined,
      machine: { ...servo.drive.machine, inertia: undefined },
    });
    const torqueWith = (hardware) =>
      late(simulate(drive, expert, held(drive, 0.4, 300, 0.2, { hardware })).trace.signals.torque);
    expect(torqueWith({ angleError: 0.5 }) / torqueWith({})).toBeCloseTo(Math.cos(0.5), 1);
    expect(torqueWith({ fluxError: -0.2 }) / torqueWith({})).toBeCloseTo(0.8, 1);
  });
});

test.each(["two-level", "three-level"])(
  "field-oriented control holds the torque on %s, at its carrier's frequency",
  (bridge) => {
    const { drive } = example("ipmsm", { bridge });
    const { metrics } = simulate(
      drive,
      createPwm(drive, { frequency: 4000 }),
      scenarios.steady({ duration: 0.2 }),
    );
    expect(metrics.torqueError).toBeLessThan(2);
    expect(metrics.deviceFreq / (bridge === "two-level" ? 4000 : 2000)).toBeCloseTo(1, 1);
  },
);

test.each([
  [{ nominal: { vin: 750, torque: 400, speed: 7500 } }, /a plain number is in rad\/s/],
  [{ machine: { type: "synchronous", polePairs: 4, Rs: 0.3, Ld: 4e-3, flux: 0.7 } }, /Lq/],
  [{ machine: { type: "synchronous", polePairs: 4, Rs: 0.3, Ld: 4e-3, Lq: 4e-3, Lm: 1, flux: 0.7 } }, /Lm/],
  [{ spec: { speed: "1%" } }, /without machine.inertia/],
])("a design that cannot be read says why: %j", (changes, message) => {
  expect(() => example("ipmsm", changes)).toThrow(message);
});

test("a design that cannot work says why", () => {
  expect(designFaults(example("ipmsm", { limits: { current: [-80, 80] } }).drive)[0]).toMatch(
    /the rated torque takes 94/,
  );
});

test("a small machine over npc-drive gets a switching weight that suits its ripple", () => {
  const components = { Rs: 2.7, Rr: 2.4, Lls: 9.868e-3, Llr: 11.777e-3, Lm: 0.394704 };
  for (const more of [{}, { bridge: "two-level", period: 50e-6 }]) {
    const small = defineConverter(
      { components, parameters: { wr: 300 }, nominal: { vin: 750, iref: 6 }, ...more },
      npcDrive,
    );
    expect(
      simulate(small, createExpert(small), scenarios.steady({ duration: 0.1 })).metrics.thdPercent,
    ).toBeLessThan(8);
  }
  expect(defineConverter({}, npcDrive).expertDefaults).toEqual(npcDrive.expertDefaults);
});
