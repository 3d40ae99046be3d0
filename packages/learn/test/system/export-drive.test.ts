// Drives: the compiled step closes the loop on a machine of its own.
import { describe, expect, test } from "vitest";
import { exported, firmware, installed } from "./exports.js";

async function machineOf(name, format, flags, usual) {
  const policy = installed(name);
  const { machine, period, nominal } = policy.converter;
  const { run } = await exported(policy, { format });
  run(`gcc -std=c99 -O2 -Wall -Wextra -Werror ${flags} -I. -o machine fcsmpc_policy.c`, {
    more: [firmware("machine.c"), "-lm"],
  });
  return (point) => {
    const settings = { ...machine, period, vin: nominal.vin, ...usual, ...point };
    const result = JSON.parse(
      run("./machine", { more: Object.entries(settings).map((entry) => entry.join("=")) }),
    );
    const { electrical, mechanical, losses, peak } = result;
    expect(Math.abs(electrical - mechanical - losses) / (Math.abs(mechanical) + losses)).toBeLessThan(0.005);
    expect(peak).toBeLessThan(policy.converter.limits.current[1]);
    return result;
  };
}

describe.each(["c", "c-fixed"])("as %s", (format) => {
  test("traction gives its torque at standstill, in reverse, while braking and in field weakening", async () => {
    const machine = await machineOf("traction", format, "-DMAGNET", {
      duration: 0.25,
      ramp: 0.15,
      dead: 0.3e-6,
      noise: 1,
    });
    for (const [rpm, torque] of [
      [0, 150],
      [2500, 150],
      [-2500, -150],
      [2500, -150],
      [1000, 20],
      [4400, 150],
      [6000, 110],
      [-6000, 110],
    ])
      expect(Math.abs(machine({ rpm, torque }).torque - torque), `${rpm} rpm`).toBeLessThan(0.03 * 150);
  });

  test("induction builds its flux from none, and gives its torque at every speed", async () => {
    const machine = await machineOf("induction", format, "-DINDUCTION", {
      duration: 1,
      ramp: 0.1,
      dead: 1e-6,
      noise: 0.03,
    });
    for (const [rpm, torque] of [
      [0, 7.5],
      [100, -7.5],
      [-700, 3],
      [1500, 7.5],
      [2850, 7.5],
      [-2850, 7.5],
    ]) {
      const result = machine({ rpm, torque });
      expect(Math.abs(result.torque - torque), `${rpm} rpm`).toBeLessThan(0.05 * 7.5);
      expect(Math.abs(result.flux / 0.95 - 1), `${rpm} rpm`).toBeLessThan(0.05);
    }
  });

  test("servo reverses under load with its delay, and holds its speed", async () => {
    const machine = await machineOf("servo", format, "-DSPEED_LOOP", {
      duration: 0.5,
      delay: 1,
      dead: 0.5e-6,
      noise: 0.05,
    });
    for (const torque of [0.4, -0.4])
      for (const rpm of machine({ rpm: 1200, torque }).rpm) expect(Math.abs(rpm - 1200)).toBeLessThan(12);
  });
});
