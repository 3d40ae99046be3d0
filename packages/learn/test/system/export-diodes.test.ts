// A boost with a diode: its compiled C on a plant of its own, and its netlist for ngspice.
import { readFileSync } from "node:fs";
import { createExpert, defineConverter, readNetlist, simulate } from "@fcsmpc/expert";
import { modelOf } from "@fcsmpc/expert/internal";
import { beforeAll, expect, test } from "vitest";
import { CIRCUITS, withDiodes } from "../../../expert/test/diode-circuits.js";
import { runNetlist } from "../../../expert/test/system/ngspice.js";
import { distill, spiceNetlist } from "../../src/index.js";
import { exported, firmware } from "./exports.js";

const text = readFileSync(new URL("../fixtures/designs/no-load-boost.cir", import.meta.url), "utf8");
const settings = {
  period: 20e-6,
  vref: 30,
  ranges: { vin: [13, 17], R: [50, 110], components: 0.2 },
  preset: "hardware",
};
const boost = defineConverter(
  readNetlist(text, { input: "Vin", load: "Rload", pairs: { a: ["S1", "D1"] } }, settings).design,
);

let policy;
beforeAll(async () => {
  policy = (await distill({ converter: boost })).policy.withGuard();
});

test.each(["c", "c-fixed"])(
  "%s holds vo within 5% for ten seconds after the load is unplugged",
  async (format) => {
    const { run, files } = await exported(policy, { format });
    run("gcc -std=c99 -O2 -I. -o boost fcsmpc_policy.c fcsmpc_selftest.c", {
      more: [firmware("boost.c"), "-lm"],
    });
    const trials = String(run("./boost"))
      .trim()
      .split("\n")
      .map((line) => JSON.parse(line))
      .filter(({ name }) => name !== "start");
    console.log(format, trials);
    expect(trials).toHaveLength(6);
    for (const { lowest, highest } of trials) expect([lowest > 28.5, highest < 31.5]).toEqual([true, true]);
    expect(files["fcsmpc_policy.h"].replace(/\s+\*?\s*/g, " ")).toMatch(/needs a minimum load/);
  },
);

test.each(Object.keys(CIRCUITS))(
  "the exported netlist of the %s follows the plant through a load dump",
  (name) => {
    const converter = withDiodes(name);
    const { period, nominal, states } = converter;
    const episode = {
      duration: 400 * period,
      profile: { t: [0, 100 * period], vin: [nominal.vin, nominal.vin], R: [nominal.R, 20 * nominal.R] },
      hardware: { windingResistance: 0.05, deadTime: period / 50 },
    };
    const { trace } = simulate(converter, createExpert(converter), episode);
    const rows = runNetlist(spiceNetlist(converter, episode, trace.modes, "out.txt"), "out.txt").slice(
      1,
      400,
    );
    expect(rows).toHaveLength(399);
    const gaps = states.map(
      (state, i) =>
        Math.max(...rows.map((row, k) => Math.abs(row[i + 1] - trace.signals[state.name][k + 1]))) /
        modelOf(converter).amplitudes()[i],
    );
    console.log(name, gaps);
    expect(Math.max(...gaps)).toBeLessThan(0.005);
  },
);
