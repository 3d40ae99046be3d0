import fc from "fast-check";
import { expect, test } from "vitest";
import { InputError, Rollout } from "../src/index.js";
import { runBlocks } from "../src/internal.js";
import { between } from "./support.js";

const layout = { features: 5, states: 2, output: 1, outputs: 1, reference: 2, vin: 3, load: 4 };
const features = ["iL", "vo", "iref", "vin", "io"];
const [VIN, CONDUCTANCE] = [24, 0.2];

/** A buck behind an input filter that no sensor reaches. The states are iL, vo, the filter's current and its voltage. */
const buck = (gate, loss = 0) => [
  [-loss, -0.05, 0, 0.05 * gate, 0, 0],
  [0.1, 0, 0, 0, 0, -0.1],
  [0, 0, -0.01, -0.2, 0.2, 0],
  [-0.3 * gate, 0, 0.3, 0, 0, 0],
];
/** The third topology is no mode's. */
const rates = [buck(0), buck(1), buck(0.5, 0.4)];

const pi = {
  kind: "pi",
  inputs: { setPoint: 12, measured: "vo", feedforward: 0 },
  outputs: { output: "iref" },
  settings: { kp: 0.5, kiPerPeriod: 0.01, lowest: 0, highest: 6 },
};

const loopWith = (events, changes = {}) => ({
  segments: [{ start: 0, vin: VIN, conductance: CONDUCTANCE, sink: 0 }].values(),
  plant: {
    rates,
    sourceCurrent: rates.map(() => [0, 0, 1, 0, 0, 0]),
    outputs: rates.map(() => [[0, 1, 0, 0, 0, 0]]),
    jumps: [0, 0, 0, 0],
    hidden: [0, 20],
    events,
  },
  state: [-1, 5],
  blocks: [pi],
  features,
  delayed: false,
  keepsSeen: true,
  yardsticks: {
    targets: Array(2).fill([0, 0, 0, 0]),
    bounds: [1e4, 1e4],
    band: 0,
    rippleFrom: 0,
    limits: [],
  },
  ...changes,
});

/** The midpoint rule, on the four states and the integral of vo. */
function integrate(x, topology, duration) {
  const slopeAt = (y) => {
    const terms = [...y.slice(0, 4), VIN, CONDUCTANCE * y[1]];
    return [...rates[topology].map((row) => row.reduce((sum, k, j) => sum + k * terms[j], 0)), y[1]];
  };
  const moved = (slope, by) => x.map((value, i) => value + by * slope[i]);
  for (let step = 0; step < 100; step++)
    x = moved(slopeAt(moved(slopeAt(x), duration / 200)), duration / 100);
  return x;
}

test("a plant with hidden states follows a plain integration through any events", () => {
  const rollout = new Rollout(layout, 2);
  const anyEvents = fc.array(between(0, 1), { maxLength: 3 }).chain((times) =>
    fc.record({
      times: fc.constant(times.toSorted((a, b) => a - b)),
      currents: fc.constant([[1, 0]]),
      topologies: fc.array(fc.nat(2), { minLength: 8 * times.length, maxLength: 8 * times.length }),
    }),
  );
  fc.assert(
    fc.property(anyEvents, fc.array(fc.nat(1), { minLength: 20, maxLength: 20 }), (events, modes) => {
      rollout.start(loopWith(events));
      rollout.prepare(modes.length);
      const ends = [0, ...events.times, 1];
      let x = [-1, 5, 0, 20, 0];
      for (const [step, mode] of modes.entries()) {
        const row = (((modes[step - 1] ?? mode) * 2 + mode) * 2 + Number(x[0] <= 0)) * events.times.length;
        x[4] = 0;
        for (let k = 0; k + 1 < ends.length; k++)
          x = integrate(
            x,
            k < events.times.length ? events.topologies[row + k] : mode,
            ends[k + 1] - ends[k],
          );
        rollout.observe(new Float64Array(5));
        rollout.apply(mode);
        const found = [...rollout.plantState().state, rollout.recorded().outputMeans[2 * step]];
        expect(found).toEqual([x[0], x[1], x[4]].map((value) => expect.closeTo(value, 3)));
      }
    }),
    { seed: 1, numRuns: 25 },
  );
});

test("blocks read the sensors, and the trace keeps the truth", () => {
  const rollout = new Rollout(layout, 2);
  const errors = features.map((name) => ({
    offset: name === "vo" ? 2 : 0,
    noise: 0,
    step: 0,
    lowest: 0,
    highest: 0,
  }));
  rollout.start(loopWith(undefined, { sensors: { seed: [1, 2], errors } }));
  rollout.prepare(1);
  const seen = new Float64Array(5);
  rollout.observe(seen);
  expect([...seen]).toEqual([-1, 7, 2.5, VIN, 1]);
  expect([...rollout.truth()]).toEqual([-1, 5, 2.5, VIN, 1]);
});

const noEvent = { currents: [], topologies: [0, 0, 1, 1] };

test.each([
  [undefined, { blocks: [] }, /nothing gives the signal "iref"/],
  [undefined, { blocks: [{ ...pi, inputs: { ...pi.inputs, measured: "vx" } }] }, /signal "vx"/],
  [undefined, { blocks: [{ ...pi, inputs: { setPoint: 1, measured: "vo" } }] }, /input must be a finite/],
  [undefined, { blocks: [{ ...pi, settings: { ...pi.settings, next: 64 } }] }, /has no "next"/],
  [undefined, { blocks: [{ ...pi, settings: { kp: Number.NaN } }] }, /kp must be a finite/],
  [undefined, { blocks: [{ ...pi, kind: "toString" }] }, /no block of the kind/],
  [{ ...noEvent, times: [1.5] }, {}, /within the period/],
  [{ ...noEvent, times: [0.5], topologies: [0, 0, 1, 3] }, {}, /an event's topology/],
  [{ ...noEvent, times: [0.2, 0.4] }, {}, /topologies must have 8 values/],
])("a bad loop is refused, and leaves no run behind: %#", (events, changes, message) => {
  const rollout = new Rollout(layout, 2);
  rollout.start(loopWith());
  const start = () => rollout.start(loopWith(events, changes));
  expect(start).toThrow(InputError);
  expect(start).toThrow(message);
  expect(() => rollout.prepare(1)).toThrow(/start a run/);
});

test("the phase-locked loop waits for a grid, and then follows one that is 4% fast and jumps by 30°", () => {
  const anglePerHertz = 2 * Math.PI * 1e-4;
  const bounds = { amplitude: 100, most: 1.4, leastLock: 0.5, mostLock: 1.35, mostSlip: 0.1 };
  const pll = {
    kind: "pll",
    inputs: { alpha: "alpha", beta: "beta", frequency: 50 },
    outputs: { cos: "cos", sin: "sin" },
    settings: { anglePerHertz, kp: 0.42, kiPerPeriod: 0.09 * 50 * anglePerHertz, ...bounds },
  };
  const angleAt = (step) => 1 + 52 * anglePerHertz * step + (step < 2000 ? 0 : Math.PI / 6);
  const grid = Array.from({ length: 4000 }, (_, step) =>
    [Math.cos, Math.sin].map((part) => (step < 10 ? 20 : 90) * part(angleAt(step))),
  );
  const frames = runBlocks([pll], { inputs: ["alpha", "beta"], outputs: ["cos", "sin"] }, grid);
  const errorAt = (step) => Math.hypot(...frames[step].map((part, i) => part - grid[step][i] / 90));
  expect(frames[9]).toEqual([0, 0]);
  for (const step of [10, 1999, 3999]) expect(errorAt(step)).toBeLessThan(1e-4);
  expect(errorAt(2000)).toBeCloseTo(2 * Math.sin(Math.PI / 12), 3);
});
