import { expect, test } from "vitest";
import { Pwm, textbookSettings } from "../src/control/pwm.js";
import {
  createExpert,
  createPwm,
  fcTlbc,
  gridLcl,
  npcBuck,
  parseConverter,
  scenarios,
  simulate,
} from "../src/index.js";
import { frozen, mean, nominalRun, Random } from "../src/internal.js";
import { withDiodes } from "./diode-circuits.js";
import { stage } from "./stages.js";

const textbook = (converter, frequency, changes = {}) => {
  const checked = frozen(parseConverter(converter));
  return new Pwm(checked, { ...textbookSettings(checked, frequency), ...changes });
};
const held = ({ period, nominal }, steps, R = nominal.R, more = {}) => ({
  duration: steps * period,
  profile: { t: [0], vin: [nominal.vin], R: [R] },
  ...more,
});
const checkOf = ({ checks }, name, signal) =>
  checks.find((check) => check.name === name && (!signal || check.signal === signal));
const tail = (values) => mean([...values.slice(-1000)]);

/** The share of the run's second half that is spent in a mode. */
function shareOf({ edges: { times, modes } }, mode) {
  const first = 2 * Math.floor(times.length / 4);
  const last = first + 2 * Math.floor((times.length - 1 - first) / 2);
  let sum = 0;
  for (let i = first; i < last; i++) if (modes[i] === mode) sum += times[i + 1] - times[i];
  return sum / (times[last] - times[first]);
}

test("a buck's ripple is the textbook's, and its frequency the carrier's, even with pulses shorter than a period", () => {
  const [converter, random] = [stage("buck"), new Random("pwm", 1)];
  for (const frequency of [250e3, random.uniform(130e3, 250e3), random.uniform(30e3, 130e3)]) {
    const outcome = nominalRun(converter, textbook(converter, frequency));
    // 48 V to 12 V, with 3 A through 10 mΩ.
    const duty = 12.03 / 48;
    const current = (48 * duty * (1 - duty)) / (100e-6 * frequency);
    const [low, high] = checkOf(outcome, "band").measured;
    expect(checkOf(outcome, "swing").measured[0] / current).toBeCloseTo(1, 1);
    expect((high - low) / (current / (8 * 220e-6 * frequency))).toBeCloseTo(1, 1);
    expect(checkOf(outcome, "switchingFrequency").measured[0] / frequency).toBeCloseTo(1, 2);
    expect(outcome.metrics.deviceFreq / frequency).toBeCloseTo(1, 2);
    expect(outcome.metrics.energyBalance).toBeCloseTo(1 - (3 * 0.01) / 12, 3);
  }
});

test("shifted carriers give three levels their ripple, and the trims balance the capacitor", () => {
  const start = { start: [4, 50, 80] };
  const run = (changes) =>
    simulate(npcBuck, textbook(npcBuck, 20e3, changes), held(npcBuck, 6000, 20, start));
  const balanced = run({});
  // Between 60 V and 120 V at twice the frequency, for a third of the time.
  expect(
    checkOf(balanced, "swing", "iL").measured[0] / ((60 * (1 / 3) * (2 / 3)) / (1e-3 * 40e3)),
  ).toBeCloseTo(1, 1);
  expect(tail(balanced.trace.signals.vCf)).toBeCloseTo(60, 1);
  expect(Math.abs(tail(run({ balancing: 0 }).trace.signals.vCf) - 60)).toBeGreaterThan(1);
});

test("unequal phases share the load, and take turns", () => {
  const converter = withDiodes("interleaved");
  const episode = held(converter, 6000, 15, { scale: { L1: 1.3, L2: 0.7 } });
  const { signals, edges } = simulate(converter, textbook(converter, 47e3), episode).trace;
  expect(tail(signals.iL1) / tail(signals.iL2)).toBeCloseTo(1, 1);
  // Above half duty, one switch or the other is always closed.
  const lastModes = edges.modes.slice(-100).map((mode) => converter.modes[mode].gates.join(""));
  expect(new Set(lastModes)).toEqual(new Set(["01", "11", "10"]));
});

test("behind a diode, the pulses narrow as the textbook says, and stop with no load", () => {
  const converter = withDiodes("buck", { diodes: { Da: { voltage: 0 } } });
  const pwm = textbook(converter, 50e3);
  const light = simulate(converter, pwm, held(converter, 8000, 100));
  const [ratio, k] = [5 / 12, (2 * 100e-6 * 50e3) / 100];
  expect(shareOf(light.trace, 1) / (ratio * Math.sqrt(k / (1 - ratio)))).toBeCloseTo(1, 1);
  expect(light.checks.filter(({ passed }) => !passed)).toEqual([]);

  const profile = { t: [0, 2e-3], vin: [12, 12], R: [20, Infinity] };
  const { trace } = simulate(converter, pwm, { duration: 20e-3, profile });
  expect(trace.edges.times.at(-1)).toBeLessThan(4e-3);
  expect(trace.signals.vo.at(-1)).toBeLessThan(1.03 * 5);
});

test("each edge has its dead time and its loss", () => {
  const run = (hardware) => {
    const converter = stage("buck", { hardware });
    return simulate(converter, textbook(converter, 100e3), held(converter, 4000));
  };
  const [ideal, dead, lossy] = [{}, { deadTime: 200e-9 }, { switchingEnergy: 1e-6 }].map(run);
  // The current is positive, so each pulse begins late.
  expect(shareOf(dead.trace, 1) - shareOf(ideal.trace, 1)).toBeCloseTo(200e-9 * 100e3, 3);
  expect((lossy.metrics.energyIn - ideal.metrics.energyIn) / (1e-6 * ideal.metrics.gateChanges)).toBeCloseTo(
    1,
    1,
  );
});

test("with a delay, a sample cannot move an edge within the next period", () => {
  // The load steps at the middle of a pulse, which ends 0.63 periods later.
  const profile = { t: [0, 1e-3], vin: [48, 48], R: [4, 3.5] };
  const pulseEnd = (delay) => {
    const converter = stage("buck", { hardware: { delay } });
    const { edges } = simulate(converter, textbook(converter, 100e3), { duration: 2e-3, profile }).trace;
    return edges.times.find((time) => time > 1e-3) - 1e-3;
  };
  expect(pulseEnd(1) / 1.25e-6).toBeCloseTo(1, 1);
  expect(pulseEnd(0)).toBeGreaterThan(1.6e-6);
});

test("it starts softly, and trips, by the converter's own blocks", () => {
  const soft = stage("buck", { softStart: "4ms" });
  const { trace } = simulate(soft, textbook(soft, 100e3), scenarios.startup());
  expect(trace.signals.vo[1000]).toBeCloseTo(6, 1);
  const guarded = stage("buck", { protection: { underVoltage: 30 } });
  const profile = { t: [0, 1e-3], vin: [48, 20], R: [4, 4] };
  expect(() => simulate(guarded, textbook(guarded, 100e3), { duration: 2e-3, profile })).toThrow(
    /tripped at t = 0.001 s/,
  );
});

test("by default it switches as often as the expert, and the search beats the textbook on other cases", () => {
  const pwm = createPwm(fcTlbc);
  const ofExpert = nominalRun(fcTlbc, createExpert(fcTlbc)).metrics.deviceFreq;
  expect(nominalRun(fcTlbc, pwm).metrics.deviceFreq / ofExpert).toBeCloseTo(1, 2);
  const [tuned, derived] = [pwm, textbook(fcTlbc, ofExpert)].map((each) =>
    simulate(fcTlbc, each, scenarios.s3({ seed: 1 }), { trace: false }),
  );
  expect(tuned.checks.filter(({ passed }) => !passed)).toEqual([]);
  expect(tuned.metrics.mseVo).toBeLessThan(derived.metrics.mseVo);
});

test("what it cannot do is refused with the cause", () => {
  const pwm = textbook(fcTlbc, 10e3);
  expect(() => createPwm(gridLcl)).toThrow(/is an inverter/);
  for (const frequency of [26e3, 0, -1])
    expect(() => createPwm(fcTlbc, { frequency })).toThrow(/from 50 to 25000 Hz/);
  expect(() => createPwm(fcTlbc, { frequency: Number.NaN })).toThrow(/frequency/);
  expect(() => pwm.decide([])).toThrow(/within the periods/);
  expect(() => simulate(npcBuck, pwm, scenarios.s1())).toThrow(/made for fc-tlbc/);
  expect(() => simulate(fcTlbc, pwm, scenarios.s1(), { teacher: createExpert(fcTlbc) })).toThrow(/teacher/);
  const gateless = { ...fcTlbc, switches: [], modes: fcTlbc.modes.map((mode) => ({ ...mode, gates: [] })) };
  expect(() => createPwm(gateless, { frequency: 10e3 })).toThrow(/needs the converter's switches/);
});
