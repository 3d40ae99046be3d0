// Inverters as they are installed: the compiled step closes the loop on a plant of its own.
import { describe, expect, test } from "vitest";
import { exported, firmware, installed } from "./exports.js";

const RATED = 25.456;

async function siteOf(name, format, flags) {
  const { run } = await exported(installed(name), { format });
  run(`gcc -std=c99 -O2 -Wall -Wextra -Werror ${flags} -I. -o site fcsmpc_policy.c`, {
    more: [firmware("site.c"), "-lm"],
  });
  return (settings) =>
    JSON.parse(run("./site", { more: Object.entries(settings).map((entry) => entry.join("=")) }));
}

describe.each(["c", "c-fixed"])("as %s", (format) => {
  test("npc-link holds its midpoint in both directions of power", async () => {
    const site = await siteOf("npc-link", format, "-DMIDPOINT");
    for (const iref of [RATED, -RATED]) {
      const { distortion, along, across, midpoint } = site({
        period: 100e-6,
        vin: 750,
        link: 2e-3,
        L1: 8e-3,
        R1: 0.17,
        iref,
      });
      expect(midpoint).toBeLessThan(0.05 * 375);
      expect(distortion / RATED).toBeLessThan(0.055);
      expect(Math.hypot(along - iref, across) / RATED).toBeLessThan(0.03);
    }
  });

  test("lcl-site keeps its THD on a distorted grid of any strength, with its delay", async () => {
    const site = await siteOf("lcl-site", format, "-DLCL");
    const filter = {
      period: 40e-6,
      vin: 750,
      L1: 3e-3,
      R1: 0.35,
      C: 10e-6,
      L2: 3e-3,
      R2: 0.1,
      delay: 1,
      dead: 0.4e-6,
      errors: 1,
    };
    const grid = { Rx: 0.07, fifth: 0.03, seventh: 0.02, negative: 0.02 };
    for (const [Lx, iref] of [
      [4e-3, RATED],
      [7e-3, -RATED],
      [10e-3, RATED],
    ]) {
      const { distortion, along, across } = site({ ...filter, ...grid, Lx, iref });
      expect(distortion / RATED).toBeLessThan(0.04);
      expect(Math.hypot(along - iref, across) / RATED).toBeLessThan(0.03);
    }
  });

  test("front-end holds its link through a reversal of the full load", async () => {
    const site = await siteOf("front-end", format, "-DREGULATED");
    for (const P of [8e3, -8e3]) {
      const { vin, dip, along } = site({ period: 25e-6, vin: 650, link: 2e-3, L1: 10.1e-3, P });
      expect(Math.abs(vin / 650 - 1)).toBeLessThan(0.01);
      expect(dip).toBeGreaterThan(Math.sqrt(3) * 326.6);
      expect((1.5 * 326.6 * along) / -P).toBeCloseTo(1, 1);
    }
  });
});
