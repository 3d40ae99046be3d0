import { readFileSync } from "node:fs";
import fc from "fast-check";
import { between } from "../../core-as/test/support.js";
import { fcTlbc, npcBuck } from "../src/index.js";

export const references = [
  { converter: fcTlbc, prefix: "boost" },
  { converter: npcBuck, prefix: "buck" },
];

export function readFixture(name) {
  const text = readFileSync(new URL(`fixtures/${name}.csv`, import.meta.url), "utf8");
  const [header, ...rows] = text
    .trim()
    .split(/\r?\n/)
    .map((line) => line.split(","));
  return rows.map((row) =>
    Object.fromEntries(row.map((cell, i) => [header[i], /^[A-Z]/.test(cell) ? cell : +cell])),
  );
}

/** A controller that plays a list of modes, over and over. */
export function playing(modes) {
  let step = 0;
  return { decide: () => modes[step++ % modes.length], reset: () => (step = 0) };
}

export const constantInputs = (vin, R, duration) => ({ duration, profile: { t: [0], vin: [vin], R: [R] } });

/** Lossless boosts of 2 to 8 states and 2 to 16 modes, with random couplings. */
export const anyConverter = fc
  .tuple(fc.noBias(fc.integer({ min: 2, max: 8 })), fc.noBias(fc.integer({ min: 2, max: 16 })))
  .chain(([states, modes]) => {
    const couplings = fc.array(between(-1, 1), { minLength: states - 1, maxLength: states - 1 });
    return fc.array(couplings, { minLength: modes, maxLength: modes });
  })
  .map((modes) => {
    const names = modes[0].map((_, i) => `v${i}`);
    const byName = (value) => Object.fromEntries(names.map((name, i) => [name, value(i)]));
    const isOutput = (i) => i === names.length - 1;
    return {
      ...fcTlbc,
      name: "random",
      components: { L: 1e-3, ...byName((i) => (50 + 10 * i) * 1e-6) },
      states: [
        fcTlbc.states[0],
        ...names.map((name, i) => ({
          name,
          unit: "V",
          storage: [name],
          target: { vref: (i + 1) / names.length },
        })),
      ],
      switches: [],
      modes: modes.map((k, index) => ({
        name: `m${index}`,
        gates: [],
        equations: {
          iL: { vin: 1, ...byName((i) => -k[i]) },
          ...byName((i) => ({ iL: k[i], io: isOutput(i) ? -1 : 0 })),
        },
      })),
      weights: { iL: 1, ...byName(() => 0.01) },
    };
  });
