import { readFileSync } from "node:fs";
import { createExpert, defineConverter, scenarios, simulate } from "@fcsmpc/expert";
import { modelOf, RPM, viewerOf } from "@fcsmpc/expert/internal";
import { expect, test } from "vitest";
import { exportPolicy, parsePolicy, serializePolicy } from "../src/index.js";
import { checkLoop, compareWithFieldOriented } from "../src/internal.js";

const text = (name) => readFileSync(new URL(`fixtures/policy-v3-${name}.json`, import.meta.url), "utf8");
const traction = parsePolicy(text("traction"));
const { converter } = traction;

test.each(["traction", "induction", "servo"])("the frozen policy of %s opens whole", (name) => {
  expect(serializePolicy(parsePolicy(text(name)))).toBe(text(name));
});

test("the network reads the flux's error in the stator's frame, and its drift predicts the plant", () => {
  const { view, features } = modelOf(converter);
  const { signals } = simulate(
    converter,
    { decide: () => 0 },
    scenarios.steady({ duration: 20 * converter.period }),
  ).trace;
  const [now, next] = [10, 11].map((step) => [
    ...viewerOf(view)([...features.map(({ name }) => signals[name][step]), 0]),
  ]);
  const { Ld, Lq } = converter.machine;
  const [d, q] = ["id", "iq"].map((name) => signals[name][10] - signals[`${name}Ref`][10]);
  expect(Math.hypot(now[2], now[3])).toBeCloseTo(Math.hypot(Ld * d, Lq * q) / Ld, 6);
  for (const axis of [0, 1])
    expect(Math.abs(next[axis] - now[axis] - now[6 + axis])).toBeLessThan(0.02 * Math.hypot(now[6], now[7]));
});

test("traction costs at most 1.03 times its expert in steady operation over the envelope", () => {
  const expert = createExpert(converter, traction.origin.expert);
  const { withinEnvelope } = modelOf(converter);
  const episodes = [-5500, -3000, -800, 0, 1700, 4200, 6000].flatMap((rpm) =>
    [-140, -40, 75, 150].map((torque) => ({
      duration: 0.02,
      angle: 1,
      profile: withinEnvelope({ t: [0], vin: [420], torque: [torque], speed: [rpm * RPM] }),
    })),
  );
  const [own, taught] = [traction, expert].map((controller) =>
    episodes.reduce((sum, episode) => {
      const { jMean, gateChanges } = simulate(converter, controller, episode, { trace: false }).metrics;
      return sum + jMean + (25 * gateChanges) / 2000;
    }, 0),
  );
  expect(own / taught).toBeLessThan(1.03);
});

test("field-oriented control gets the policy's frequency, and neither beats the voltage", () => {
  const { points, step } = compareWithFieldOriented(converter, traction);
  expect(points).toHaveLength(3);
  for (const { policy, pwm } of points) expect(pwm.frequency / policy.frequency).toBeCloseTo(1, 1);
  // At least 130 A of iq in 1.2 mH, from at most two thirds of 420 V.
  for (const time of [step.policy, step.pwm]) expect(time).toBeGreaterThan((1.2e-3 * 130) / 280);
  expect(step.policy).toBeLessThan(step.pwm);
});

test.each(["verilog", "tfjs"])("%s is refused, with the formats that work", async (format) => {
  await expect(exportPolicy(traction, { format })).rejects.toThrow(/Export it as c, c-fixed or onnx/);
});

test("the current of a start from rest counts, and that of a magnet beyond the link's voltage does not", async () => {
  const coldCurrent = async ({ converter, origin }) => {
    const episode = { duration: 0.01, start: "cold", profile: { t: [0], vin: [converter.nominal.vin] } };
    const { checks } = await checkLoop({ converter, controller: origin.expert }, {}, [[episode]]);
    return checks.some(({ name }) => name === "current");
  };
  const faster = defineConverter({ ranges: { speed: ["0 rpm", "12000 rpm"] } }, converter);
  expect(await coldCurrent(parsePolicy(text("servo")))).toBe(true);
  expect(await coldCurrent({ converter: faster, origin: traction.origin })).toBe(false);
});

test("a search whose torque the fixed-point format would clip is refused", async () => {
  const mill = defineConverter({
    bridge: "two-level",
    period: "50 us",
    machine: { type: "synchronous", polePairs: 8, Rs: 0.03, Ld: 6e-3, Lq: 8e-3, flux: 9, inertia: 300 },
    nominal: { vin: 5200, torque: "12 kNm", speed: "300 rpm" },
  });
  await expect(exportPolicy(createExpert(mill, { horizon: 1 }), { format: "c-fixed" })).rejects.toThrow(
    /^torque reaches \d+ Nm, and the fixed-point format ends at 16000/,
  );
});
