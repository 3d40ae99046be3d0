import fc from "fast-check";
import { expect, test } from "vitest";
import { lossFault } from "../src/describe/dc/floors.js";
import { createExpert, defineConverter, simulate, specVerdict } from "../src/index.js";
import { stage } from "./stages.js";

const [WINDING, DROP] = [0.5, 0.8];
const boost = defineConverter({
  name: "lossy",
  period: 5e-6,
  components: { L: 100e-6, C: 100e-6 },
  vref: 24,
  nominal: { vin: 12, R: 24 },
  ranges: { vin: [8, 14], R: [12, 48] },
  states: [
    { name: "iL", unit: "A", storage: "L" },
    { name: "vo", unit: "V", storage: "C" },
  ],
  switches: ["low"],
  modes: [
    {
      name: "off",
      gates: [0],
      equations: { iL: { vin: 1, iL: -WINDING, vo: -1 }, vo: { iL: 1, io: -1 } },
      diodes: { D: { iL: 1 } },
    },
    { name: "on", gates: [1], equations: { iL: { vin: 1, iL: -WINDING }, vo: { io: -1 } } },
  ],
  diodes: { D: { voltage: DROP } },
});

test("a boost's losses are at fault just where it needs more power than its winding passes", () => {
  const [inputs, shares] = [fc.integer({ min: 4, max: 20 }), fc.constantFrom(0.01, 0.5, 0.99, 1.01, 3)];
  fc.assert(
    fc.property(inputs, shares, (vin, share) => {
      const io = (share * vin * vin) / (4 * WINDING) / (24 + DROP);
      expect(lossFault(boost, { vin, io }, 0) !== undefined).toBe(share > 1);
    }),
    { seed: 1, numRuns: 60 },
  );
});

test.each(["buck", "dampedFilter", "zeta", "secondStage"])("the %s has no such fault", (name) => {
  const converter = stage(name);
  for (const vin of converter.ranges.vin)
    for (const R of converter.ranges.R)
      expect(lossFault(converter, { vin, io: converter.vref / R }, 0)).toBeUndefined();
});

test("the verdict blames the circuit for an output that its losses keep low, and else the expert", () => {
  const failures = (converter, vin, R) => {
    const episode = { duration: 0.1, profile: { t: [0, 1e-3], vin: [vin, vin], R: [48, R] } };
    const { checks } = simulate(converter, createExpert(converter), episode, { trace: false });
    return specVerdict({ expert: checks }, { converter }).rows.filter(({ expert }) =>
      /band|meanError/.test(expert.name),
    );
  };
  const ofCircuit = { fault: "circuit", advice: expect.stringMatching(/losses.*ranges.R or ranges.vin/) };
  const roomy = { ...boost, limits: { iref: [0, 12], current: [-5, 17] } } as const;
  expect(failures(roomy, 8, 16)).toMatchObject([ofCircuit, ofCircuit]);
  // With no integral, the output stays low where the circuit could hold it.
  const weak = { ...roomy, outerLoop: { kp: 0.5, ki: 0, feedforward: false } };
  const low = {
    fault: "expert",
    expert: { measured: [expect.toSatisfy((vo) => vo < 23.5), expect.anything()] },
  };
  expect(failures(weak, 12, 16)).toMatchObject([low, low]);
});
