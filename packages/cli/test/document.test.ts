import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fcTlbc } from "@fcsmpc/expert";
import fc from "fast-check";
import { afterAll, expect, test } from "vitest";
import { parse } from "yaml";
import { readTree } from "../src/config/document.js";
import { readScenario } from "../src/config/scenario-file.js";

const folder = mkdtempSync(join(tmpdir(), "fcsmpc-document-"));
afterAll(() => rmSync(folder, { recursive: true }));

function saved(text, name = "file.json") {
  writeFileSync(join(folder, name), text);
  return join(folder, name);
}

test("JSON reads as the YAML parser reads it", async () => {
  const text = fc.string({ unit: fc.constantFrom(...'ab"\\:{}[], \nµ'), maxLength: 4 });
  const { tree } = fc.letrec((tie) => ({
    tree: fc.dictionary(text, tie("value"), { maxKeys: 4 }),
    value: fc.oneof(
      { maxDepth: 3 },
      text,
      fc.double(),
      fc.array(tie("value"), { maxLength: 3 }),
      tie("tree"),
    ),
  }));
  await fc.assert(
    fc.asyncProperty(tree, fc.nat(2), async (value, indent) => {
      const json = JSON.stringify(value, null, indent);
      expect(await readTree(saved(json))).toEqual(parse(json));
    }),
    { seed: 1 },
  );
});

test.each(
  [
    ['{"a": {"b": 1},\r\n "\\u0061" : 2}', /keys must be unique.* at line 2/],
    ['{"a": [{"b": 1, "c": {}, "b": 2}]}', /"b" comes again at line 1/],
    ['{"a": {"__proto__": {}}}', /unknown key "__proto__"/],
    [`{"a": ${"[".repeat(1e5)}${"]".repeat(1e5)}}`, /nested more than 100 deep/],
    ["[1]", /must hold keys and values/],
  ].map(([text, message]) => ({ text, message })),
)("JSON is refused with $message", async ({ text, message }) => {
  await expect(readTree(saved(text))).rejects.toThrow(message);
});

test.each(["a: [1]", '{"a": [1,], } # a note', '\ufeff{"a": [1]}'])(
  "a .json file may hold %j",
  async (text) => {
    expect(await readTree(saved(text))).toEqual({ a: [1] });
  },
);

test.each([
  ['```json\n{"a": 1}\n```', /Line 1 is a Markdown fence/],
  ['// exported\n{"a": 1}', /Line 1 has a comment with a slash/],
  ["# mine\na:\u00a01\nb: 2", /Line 2 has a no-break space/],
])("the pasted text %j is refused with its cause", async (text, message) => {
  await expect(readTree(saved(text))).rejects.toThrow(message);
});

test("a number in quotes is refused with the remedy", async () => {
  const path = saved('{"duration": "0.5", "profile": {"t": [0], "vin": [120], "R": [36]}}');
  await expect(readScenario(path, fcTlbc)).rejects.toThrow(/duration .* leave out the quotes/);
});

test("a scenario too long for YAML reads as JSON, and is otherwise refused with the remedy", async () => {
  const t = Array.from({ length: 300_000 }, (_, row) => row / 1e6);
  const json = JSON.stringify({ duration: 0.3, profile: { t, vin: t.map(() => 120), R: t.map(() => 36) } });
  expect((await readScenario(saved(json, "long.yaml"), fcTlbc)).profile.t.at(-1)).toBe(0.299999);
  await expect(readTree(saved(json.replaceAll('"', " ")))).rejects.toThrow(/4 MB for YAML. Save it as JSON/);
  await expect(readTree(saved(json.slice(0, -1)))).rejects.toThrow(/not valid JSON/);
});
