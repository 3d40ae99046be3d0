// A verdict travels with its policy: in its file, and in every exported file.
import { readFileSync } from "node:fs";
import { createExpert, defineConverter, npcBuck } from "@fcsmpc/expert";
import { expect, test } from "vitest";
import {
  exportPolicy,
  npcBuckPolicy,
  parsePolicy,
  serializePolicy,
  verify,
  withVerdict,
} from "../src/index.js";

const frozen = readFileSync(new URL("fixtures/policy-v3-failed.json", import.meta.url), "utf8");
const textOf = (content) => (typeof content === "string" ? content : new TextDecoder().decode(content));

test("the frozen policy with a verdict opens whole", () => {
  const policy = parsePolicy(frozen);
  expect(policy.verdict).toMatchObject({ passed: false, assumptions: expect.arrayContaining(["no delay"]) });
  expect(policy.converter.spec.swing).toEqual({ vCf: "1%" });
  expect(JSON.parse(serializePolicy(policy))).toEqual(JSON.parse(frozen));
});

test("a verdict takes version 3, and only one on a policy is taken", async () => {
  const bare = npcBuckPolicy();
  const judged = withVerdict(bare, await verify(bare));
  expect([bare, judged].map((policy) => JSON.parse(serializePolicy(policy)).version)).toEqual([2, 3]);
  expect(parsePolicy(serializePolicy(judged)).verdict).toEqual(judged.verdict);
  expect(judged.verdict.summary[0]).toMatch(/^PASS.*under the policy, vo spans/);
  expect(withVerdict(bare, await verify(bare), ["It is too slow."]).verdict.passed).toBe(false);
  const ofExpert = await verify(createExpert(npcBuck));
  expect(() => withVerdict(bare, ofExpert)).toThrow(/no verdict on a policy/);
});

test.each(["c", "c-fixed", "verilog", "onnx", "tfjs"])(
  "each file of a %s export states it",
  async (format) => {
    const { files, verdict } = await exportPolicy(parsePolicy(frozen), { format });
    expect(verdict.passed).toBe(false);
    for (const [name, content] of Object.entries(files).filter(([name]) => name !== "weights.bin"))
      expect(textOf(content).replace(/\n( \*|\/\/)/g, ""), name).toMatch(
        /FAIL.*vCf, steady swing.*no delay/s,
      );
  },
);

test("a verdict's text stays in its comment", async () => {
  const file = JSON.parse(frozen);
  file.verdict.summary = ["*/ $_boom /* ??/\n`define X // synthesis translate_off"];
  for (const format of ["c", "verilog"]) {
    const { files } = await exportPolicy(parsePolicy(file), { format });
    const line = Object.values(files)[0]
      .split("\n")
      .find((each) => each.includes("boom"));
    expect(line).toContain("define X");
    expect(line).not.toMatch(format === "c" ? /\*\/|\?\?|fcsmpc_boom/ : /`|synthesis|translate_off/);
  }
});

test("a policy with none is judged on the tour as it is exported", async () => {
  const { verdict } = await exportPolicy(npcBuckPolicy(), { format: "tfjs" });
  expect(verdict.summary[0]).toMatch(
    /^PASS. The converter meets its spec under the policy. At worst, over the tour/,
  );
});

test("a new guard outdates a verdict, and does not hide a failure", async () => {
  const file = JSON.parse(frozen);
  const converter = defineConverter({ hardware: { delay: 1 } }, npcBuck);
  const guarded = parsePolicy({ ...file, converter: npcBuck }).withGuard({ converter });
  expect(parsePolicy(serializePolicy(guarded)).verdict.outdated).toBe(true);
  const { verdict } = await exportPolicy(guarded, { format: "tfjs" });
  expect(verdict.summary.at(-1)).toMatch(/^Before its guard changed, the verdict was: FAIL/);
  expect(verdict.assumptions).not.toContain("no delay");
});
