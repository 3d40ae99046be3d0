import { defineConverter, gridNpc, scenarios, simulate } from "@fcsmpc/expert";
import { modelOf, PHASES, Random } from "@fcsmpc/expert/internal";
import { beforeAll, describe, expect, test } from "vitest";
import {
  departures,
  encoded,
  example,
  exported,
  firmware,
  inputsOf,
  inverterPolicies,
  rolloutStates,
  rough,
  withSteps,
} from "./exports.js";

const FORMATS = ["c", "c-fixed"];
const GCC =
  "gcc -std=c99 -O1 -Wall -Wextra -Werror -pedantic -fsanitize=undefined,float-cast-overflow -fno-sanitize-recover=all";

/** The harness runs the self-test first, and fails with it. */
async function built(policy, format) {
  const build = await exported(policy, { format });
  build.run(`${GCC} -I. -o harness fcsmpc_policy.c fcsmpc_selftest.c`, { more: [firmware("harness.c")] });
  return build;
}

/** The features that the compiled step makes of each row of inputs. */
function featuresMade(policy, format, build, rows) {
  const bytes = Uint8Array.from(
    build.run("./harness step features", { input: encoded(format, rows) }),
  ).buffer;
  const values =
    format === "c"
      ? new Float32Array(bytes)
      : Float64Array.from(new Int32Array(bytes), (value) => value / 65_536);
  const width = policy.featureNames.length;
  return rows.map((_, row) => values.subarray(row * width, (row + 1) * width));
}

const jumps = (policy, from, to) =>
  policy.converter.bridge === "three-level" &&
  [0, 1, 2].some((phase) => /NP|PN/.test(policy.modeNames[from][phase] + policy.modeNames[to][phase]));

/** How far a mode may take the phase currents of an inductor on a grid past the guard's limit, by Euler's rule. */
function excessOf({ converter, guard, modeNames }, z, mode) {
  if (!guard) return 0;
  const { L, R } = converter.components;
  const levels = [...modeNames[mode]].map((letter) => ("NOP".indexOf(letter) - 1) * (z[6] / 2));
  const star = (levels[0] + levels[1] + levels[2]) / 3;
  return PHASES.reduce((sum, [x, y], phase) => {
    const [current, grid] = [0, 4].map((i) => x * z[i] + y * z[i + 1]);
    const ends = guard.gains.map(
      (gain) => current + (gain * converter.period * (levels[phase] - star - R * current - grid)) / L,
    );
    return sum + Math.max(0, ...ends.flatMap((end) => [end - guard.limit[1], guard.limit[0] - end]));
  }, 0);
}

describe.each(Object.keys(inverterPolicies))("%s", (name) => {
  let policy;
  let states;
  beforeAll(async () => {
    policy = await inverterPolicies[name]();
    states = rolloutStates(policy).filter((_, row) => row % 5 === 0);
  });

  describe.each(FORMATS)("as %s", (format) => {
    let build;
    beforeAll(async () => {
      build = await built(policy, format);
    });
    const decided = (rows) => build.run("./harness", { input: encoded(format, rows, rows[0].length - 1) });

    test("picks the policy's modes on rollout states", () => {
      const modes = decided(states);
      const agreeing = states.filter((z, row) => policy.decide(z) === modes[row]);
      expect(agreeing.length / states.length).toBeGreaterThanOrEqual(0.99);
      if (format === "c") expect(departures(policy, states, modes)).toEqual([]);
    });

    test("takes no forbidden transition after any mode, with currents beyond their limit too", () => {
      const rows = states.map((z, row) =>
        z
          .map((value, i) => (i < 2 ? value * (1 + (row % 4)) : value))
          .with(-1, (row >> 2) % policy.modeNames.length),
      );
      const modes = decided(rows);
      expect(rows.filter((z, row) => jumps(policy, z.at(-1), modes[row]))).toEqual([]);
      // Where no mode is safe, several often have the same excess, and rounding picks among them.
      const isWorse = (z, row) =>
        excessOf(policy, z, modes[row]) > excessOf(policy, z, policy.decide(z)) + 0.02;
      expect(rows.filter(isWorse)).toEqual([]);
    });

    test("has the policy's THD with its step in the closed loop, and no forbidden transition", () => {
      const { converter, featureNames } = policy;
      const scenario = scenarios.steady({ duration: 0.4 });
      const { metrics, trace } = withSteps(build, (step) => {
        const decide = (z) => step(encoded(format, [inputsOf(policy, z, [converter.nominal.iref, 0])]));
        return simulate(converter, { featureNames, decide }, scenario);
      });
      const own = simulate(converter, policy, scenario).metrics;
      console.log(name, format, metrics.thdPercent, own.thdPercent, build.fixedPoint);
      // One other decision changes the switching pattern.
      expect(Math.abs(metrics.thdPercent / own.thdPercent - 1)).toBeLessThan(0.1);
      expect(trace.modes.filter((mode, k) => k > 0 && jumps(policy, trace.modes[k - 1], mode))).toHaveLength(
        0,
      );
    });

    test("gives a mode at extreme inputs, or the fault for one that is no number, with no overflow and no libm", () => {
      const random = new Random("extremes");
      const extremes = format === "c" ? [Number.NaN, Infinity, 1e6, -1e6, 0] : [-(2 ** 31), 2 ** 31 - 1, 0];
      const rows = states.slice(0, 5000).map((z) => inputsOf(policy, z, [1, 1]));
      const input = encoded(format, rows).map((value) =>
        random.below(8) === 0 ? extremes[random.below(extremes.length)] : value,
      );
      const width = rows[0].length;
      expect(Array.from(new Int8Array(build.run("./harness step", { input })), (mode) => mode >= 0)).toEqual(
        rows.map((_, row) => input.subarray(row * width, (row + 1) * width).every(Number.isFinite)),
      );
      build.run(
        `gcc -std=c99 -O2 -fno-stack-protector ${format === "c" ? "" : "-mgeneral-regs-only "}-c fcsmpc_policy.c`,
      );
      expect(String(build.run("nm --undefined-only fcsmpc_policy.o"))).toBe("");
    });
  });
});

describe.each(FORMATS)("as %s", (format) => {
  test("a grid's frame waits for the grid, then rides through noise, a wrong frequency, a sag to zero and a jump", async () => {
    const policy = await inverterPolicies["grid-npc, guarded"]();
    const random = new Random("grid");
    const times = Array.from({ length: 12_000 }, (_, step) => step * gridNpc.period);
    const angleAt = (t) => 2.5 + 2 * Math.PI * 51 * t + (t > 0.9 ? 1 : 0);
    const rows = times.map((t) => {
      const amplitude = t < 0.05 || (t > 0.5 && t < 0.65) ? 0 : 326.6;
      const vg = [Math.cos, Math.sin].map((part) => amplitude * part(angleAt(t)) + random.uniform(-10, 10));
      return inputsOf(policy, [0, 0, 0, 0, ...vg, 750], [20, 0]);
    });
    const made = featuresMade(policy, format, await built(policy, format), rows);
    const worst = (from, to, amps) =>
      Math.max(
        ...times.map((t, k) =>
          t > from && t < to
            ? Math.hypot(made[k][2] - amps * Math.cos(angleAt(t)), made[k][3] - amps * Math.sin(angleAt(t)))
            : 0,
        ),
      );
    expect(worst(0, 0.049, 0)).toBe(0);
    // An error of 0.35 A is one degree.
    expect(worst(0.051, 0.15, 20)).toBeLessThan(4 * 0.35);
    expect(worst(0.15, 0.5, 20)).toBeLessThan(0.35);
    expect(worst(0.5, 0.9, 20)).toBeLessThan(5 * 0.35);
    expect(worst(1.05, 1.2, 20)).toBeLessThan(0.35);
  });

  test("the LC example's oscillator keeps its amplitude and its frequency for 300,000 periods", async () => {
    const policy = (await rough(example("lc-inverter"))).withGuard();
    const rows = Array(300_000).fill(inputsOf(policy, [0, 0, 0, 0, 0, 0, 0, 0, 520], [150, 0]));
    const [, , , , alpha, beta] = featuresMade(policy, format, await built(policy, format), rows).at(-1);
    const angle = 2 * Math.PI * 50 * 33e-6 * (rows.length - 1);
    expect(Math.hypot(alpha, beta)).toBeCloseTo(150, 3);
    expect(Math.hypot(alpha - 150 * Math.cos(angle), beta - 150 * Math.sin(angle))).toBeLessThan(0.5);
  });

  test("the PMSM's step makes the simulator's EMF and reference from the rotor's angle", async () => {
    const converter = example("pmsm");
    const policy = await rough(converter);
    const profile = { t: [0], vin: [750], frequency: [20], iref: [60], irefQ: [15] };
    const { signals, modes } = simulate(converter, policy, { duration: 0.05, profile }).trace;
    const columns = modelOf(converter).features.map(({ name }) => signals[name]);
    const expected = Array.from(modes, (_, k) => columns.map((column) => column[k]));
    // The EMF is the flux's derivative, so the magnet lies a quarter of a cycle behind it.
    const rows = expected.map((z, k) =>
      inputsOf(policy, z, [60, 15], 2 * Math.PI * 20 * k * converter.period - Math.PI / 2),
    );
    const made = featuresMade(policy, format, await built(policy, format), rows);
    expect(
      Math.max(...expected.flatMap((z, k) => z.map((value, i) => Math.abs(value - made[k][i])))),
    ).toBeLessThan(0.01);
  });

  test("a DC-DC converter whose states come in another order passes its self-test, guard and all", async () => {
    const converter = defineConverter({
      name: "backwards",
      period: "5us",
      components: { L: "100uH", C: "220uF" },
      vref: 12,
      nominal: { vin: 48, R: 1.2 },
      states: [
        { name: "vo", unit: "V", storage: "C" },
        { name: "iL", unit: "A", storage: "L" },
      ],
      modes: [0, 1].map((on) => ({
        name: `S${on}`,
        equations: { iL: { vin: on, vo: -1 }, vo: { iL: 1, io: -1 } },
      })),
    });
    const policy = (await rough(converter)).withGuard();
    const states = rolloutStates(policy).slice(0, 5000);
    const modes = (await built(policy, format)).run("./harness", { input: encoded(format, states) });
    expect(states.filter((z, row) => policy.decide(z) === modes[row]).length).toBeGreaterThan(4950);
  });
});
