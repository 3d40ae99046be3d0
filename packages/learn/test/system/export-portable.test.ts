// The C away from 32-bit parts and interrupts: a TI C2000 has a 16-bit int and no 8-bit types, and PLECS repeats its calls.
import { spawnSync } from "node:child_process";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { defineConverter } from "@fcsmpc/expert";
import { beforeAll, describe, expect, test } from "vitest";
import { parse } from "yaml";
import { encoded, exported, firmware, inverterPolicies, policies, rolloutStates, rough } from "./exports.js";

const FLAGS = "-std=c99 -O2 -ffp-contract=off -Wall -Wextra -Werror -pedantic -I.";
const read = (path) => readFileSync(new URL(path, import.meta.url), "utf8");

const cases = {
  "a guarded boost": policies["a guarded policy that reads the previous mode"],
  "two phases that share a load": () =>
    rough(defineConverter(parse(read("../fixtures/designs/two-phase-bus.yaml")))),
  "a guarded three-level inverter": inverterPolicies["grid-npc, guarded"],
};

describe.each(Object.keys(cases))("%s", (name) => {
  describe.each(["c", "c-fixed"])("as %s", (format) => {
    let [run, cwd, usual] = [];
    const build = (compiler, ...flags) =>
      run(`${compiler} ${FLAGS} -o digest fcsmpc_policy.c`, { more: [firmware("digest.c"), ...flags] });
    const printed = (text) => String(text).match(/[\da-f]{8}/g);
    beforeAll(async () => {
      ({ run, cwd } = await exported(await cases[name](), { format }));
      build("gcc");
      usual = printed(run("./digest"));
      expect(usual).toEqual(["00000020", "00000000", expect.not.stringMatching(/^0+$/)]);
    });

    test("gives the same bits with no 8-bit types", () => {
      build("gcc", "-I", firmware("no-bytes"));
      expect(printed(run("./digest"))).toEqual(usual);
    });

    test("gives the same bits with a 16-bit int, on a simulated AVR", () => {
      build("avr-gcc -mmcu=atmega1284p");
      const { stdout, stderr } = spawnSync("simavr", ["-m", "atmega1284p", "-f", "16000000", "digest"], {
        cwd,
        timeout: 60_000,
      });
      expect(printed(stdout + stderr)).toEqual(usual.with(0, "00000010"));
    });

    test("still suits firmware that takes the gates as uint8_t", () => {
      writeFileSync(
        join(cwd, "gates.c"),
        '#include "fcsmpc_policy.h"\nconst uint8_t *gates(int mode) { return fcsmpc_gates[mode]; }\n',
      );
      expect(() => run(`gcc ${FLAGS} -c gates.c`)).not.toThrow();
    });
  });
});

test("the manual's PLECS script steps once a period, however often its output function runs", async () => {
  const script = /```c\n\/\* Code declarations \*\/([^`]+)```/.exec(read("../../../../docs/deploy.md"))[1];
  const [declarations, start, output, update] = script.split(/\/\* \w+ function code \*\//);
  const policy = await policies["the default policy"]();
  const { run, cwd } = await exported(policy, { format: "c" });
  writeFileSync(
    join(cwd, "script.h"),
    `${declarations}\nvoid start(void) {${start}}\nvoid output(void) {${output}}\nvoid update(void) {${update}}\n`,
  );
  run(`gcc ${FLAGS} -o plecs`, { more: [firmware("plecs.c")] });
  const input = encoded("c", rolloutStates(policy).slice(0, 5000));
  expect(String(run("./plecs", { input }))).toBe("5000 periods, 0 differ");
});
