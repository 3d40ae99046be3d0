import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { fcTlbc, gridLcl, gridNpc, isInverter, npcDrive } from "@fcsmpc/expert";
import { hintsOf, modelOf } from "@fcsmpc/expert/internal";
import { describe, expect, test } from "vitest";
import { compactPolicy, pretrainedPolicy } from "../../src/index.js";
import {
  adjustableBuck,
  encoded,
  exported,
  firmware,
  inputsOf,
  installed,
  policies,
  rough,
  searches,
} from "./exports.js";

const GCC =
  "arm-none-eabi-gcc -mcpu=cortex-m4 -mthumb -mfloat-abi=hard -mfpu=fpv4-sp-d16 -std=c99 -O2 -Wall -Wextra -Werror -I.";

/** The inputs of an inverter's step for each of the self-test's vectors. After a reset, a grid's step has its frame to find too. */
function stepsHeader(policy, format, selfTest) {
  const { source, reference } = modelOf(policy.converter).layout;
  const table = /inputs\[\d+\]\[\d+\] = \{([^;]+)\};/
    .exec(selfTest)[1]
    .replaceAll("(-2147483647 - 1)", "-2147483648");
  const rows = table.match(/\{[^}]+\}/g).map((row) => {
    const z = row
      .slice(1)
      .split(",")
      .map((value) => Number.parseFloat(value) / (format === "c" ? 1 : 65_536));
    const angle =
      (source === undefined ? 0 : -Math.atan2(z[source + 1], z[source])) +
      Math.atan2(z[reference + 1], z[reference]);
    const setPoint = [Math.cos(angle), Math.sin(angle)].map(
      (part) => part * Math.hypot(z[reference], z[reference + 1]),
    );
    const inputs = policy.converter.machine
      ? hintsOf(policy.converter)
          .firmware()
          .inputs.flatMap(({ valuesAt }) => valuesAt(z))
      : inputsOf(policy, z, setPoint);
    return new Uint32Array(encoded(format, [inputs]).buffer);
  });
  return `static const union { uint32_t bits[${rows[0].length}]; fcsmpc_inputs in; } steps[] = {${rows.map((row) => `{{${row.join("u, ")}u}}`)}};\n`;
}

/** Runs the self-test on an emulated Cortex-M4, which throws if it fails. Gives the most instructions of a call, and the flash,
 * and holds the export's estimate to them. With `previous`, each call follows that mode. */
async function onCortexM4(policy, format, previous = undefined) {
  const { run, cwd, flashBytes, instructions, files } = await exported(policy, { format });
  if (isInverter(policy.converter))
    writeFileSync(join(cwd, "steps.h"), stepsHeader(policy, format, files["fcsmpc_selftest.c"]));
  run(`${GCC} -pedantic -c fcsmpc_policy.c`);
  run(`${GCC} -nostartfiles -o board.elf fcsmpc_policy.o`, {
    more: [
      firmware("board.c"),
      "-T",
      firmware("board.ld"),
      ...(previous ? [`-DPREVIOUS_MODE=${policy.modeNames.indexOf(previous)}`] : []),
    ],
  });
  // With one instruction a block and no chaining, the log has a line an instruction, which names its function.
  const single = /one-insn-per-tb/.test(run("qemu-system-arm -help"))
    ? "-accel tcg,one-insn-per-tb=on"
    : "-singlestep";
  run(
    `qemu-system-arm -M mps2-an386 -display none -net none -semihosting -kernel board.elf ${single} -d exec,nochain -D trace.log`,
  );
  const calls = readFileSync(join(cwd, "trace.log"), "utf8")
    .split(/(?:^Trace.* mark\n)+/m)
    .slice(1, -1);
  const [decisions, steps] = [1, 2].map((place) =>
    calls.filter((_, i) => i % 3 === place).map((lines) => lines.split("\n").length - 1),
  );
  const flash = Number(/\d+/.exec(run("arm-none-eabi-size fcsmpc_policy.o")));
  expect(flashBytes).toBeLessThan(flash);
  const [decide, step] = [decisions, steps].map((counts) => Math.max(...counts));
  // The state of the slowest decision may trip the protection, and so end its step early.
  const slowest = policy.converter.protection
    ? decide + Math.max(...steps.map((count, i) => count - decisions[i]))
    : step;
  for (const ratio of [instructions.decision / decide, instructions.step / slowest]) {
    expect(ratio).toBeGreaterThan(0.95);
    expect(ratio).toBeLessThan(1.2);
  }
  return { decide, step, estimate: instructions, flash, constants: flashBytes };
}

describe.each(["c", "c-fixed"])("%s on a Cortex-M4", (format) => {
  test("the default policy takes at most 1,500 instructions and 4 kB of flash", async () => {
    const counts = await onCortexM4(await policies["the default policy"](), format);
    console.log(format, "default", counts);
    // It cannot take fewer than it has multiply-adds.
    expect(counts.decide).toBeGreaterThan(320);
    expect(counts.step).toBeLessThanOrEqual(1500);
    expect(counts.flash).toBeLessThanOrEqual(4000);
  });

  test.each([
    ["shipped", async () => pretrainedPolicy(fcTlbc)],
    ["adjustable", () => rough(adjustableBuck())],
    ["hardware", policies["a guarded policy that reads the previous mode"]],
  ])("the %s policy passes its self-test, within a period of 3,400 cycles", async (name, load) => {
    const counts = await onCortexM4(await load(), format);
    console.log(format, name, counts);
    expect(counts.step).toBeLessThan(3400);
  });

  test.each(["lcl-site", "traction", "induction"])("the policy of %s passes its self-test", async (name) => {
    const counts = await onCortexM4(installed(name), format);
    console.log(format, name, counts);
    expect(counts.step).toBeGreaterThan(counts.decide);
  });

  test.each([gridLcl])("the shipped policy of $name passes its self-test", async (converter) => {
    const policy = pretrainedPolicy(converter);
    const counts = await onCortexM4(policy, format);
    console.log(format, converter.name, policy.shape.join("-"), Boolean(policy.guard), counts);
    expect(counts.step).toBeGreaterThan(counts.decide);
    if (converter === gridLcl && format === "c") expect(counts.step).toBeLessThan(3400);
  });

  test.each([
    ["grid-lcl", () => compactPolicy(gridLcl), { c: 1000 }],
    ["grid-lcl with a guard", () => compactPolicy(gridLcl).withGuard(), { "c-fixed": 2500 }],
    ["npc-drive", () => compactPolicy(npcDrive), { c: 2000 }],
  ])("the compact policy of %s fits its period", async (name, load, most) => {
    const policy = load();
    const counts = await onCortexM4(policy, format);
    console.log(format, "compact", name, counts);
    expect(counts.step).toBeLessThanOrEqual(most[format] ?? 170e6 * policy.converter.period);
  });

  // The log of a larger search takes hundreds of megabytes.
  test.each(Object.keys(searches).filter((name) => /N = 1|diode|penalty/.test(name) && !/varies/.test(name)))(
    "the search of %s passes its self-test",
    async (name) => {
      const counts = await onCortexM4(searches[name](), format);
      console.log(format, name, counts);
      expect(counts.step).toBeGreaterThan(counts.decide);
    },
  );

  test("a guard that tries all 27 modes takes what the export estimates", async () => {
    const counts = await onCortexM4(pretrainedPolicy(gridNpc).withGuard(), format, "OOO");
    console.log(format, "grid-npc, guarded", counts);
  });
});
