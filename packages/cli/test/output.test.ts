import { execFileSync } from "node:child_process";
import { mkdirSync, readdirSync, readFileSync, symlinkSync } from "node:fs";
import fc from "fast-check";
import { expect, onTestFinished, test, vi } from "vitest";
import { reserveFolder, writeFile } from "../src/io/output.js";
import { shellWord } from "../src/io/wording.js";
import { workspace } from "./support.js";

const { fcsmpc, path, shell, write } = workspace();
const read = (name) => readFileSync(path(name), "utf8");

function spyOnErrors() {
  const spy = vi.spyOn(process.stderr, "write").mockReturnValue(true);
  onTestFinished(() => {
    spy.mockRestore();
    process.exitCode = undefined;
  });
  return spy;
}

test("a file that appears in the folder during a run stays, and so does the whole result", async () => {
  const errors = spyOnErrors();
  const folder = await reserveFolder("distill", { out: path("shared") }, ["a", "b"]);
  mkdirSync(path("shared"));
  write("shared/b", "theirs");
  expect(await folder.write({ a: "A", b: "B", "sub/c": "C" })).toBe(path("shared/distill-1"));
  expect(readdirSync(path("shared"))).toEqual(["b", "distill-1"]);
  expect(
    ["b", "distill-1/a", "distill-1/b", "distill-1/sub/c"].map((name) => read(`shared/${name}`)),
  ).toEqual(["theirs", "A", "B", "C"]);
  expect([process.exitCode, errors.mock.calls]).toEqual([
    2,
    [[expect.stringMatching(/b appeared.*distill-1/)]],
  ]);
});

test("of several writers of one file, each keeps its own", async () => {
  spyOnErrors();
  const texts = ["1", "2", "3"];
  const paths = await Promise.all(texts.map((text) => writeFile(path("trace.csv"), text)));
  expect(paths.map((each) => readFileSync(each, "utf8"))).toEqual(texts);
  expect(paths.toSorted()).toEqual(["trace-1.csv", "trace-2.csv", "trace.csv"].map((name) => path(name)));
});

test("--force writes through a link", async () => {
  symlinkSync(write("real.csv", "old"), path("link.csv"));
  await writeFile(path("link.csv"), "new", true);
  expect(read("real.csv")).toBe("new");
});

test.each([
  ["stress pretrained", "worst-2.json"],
  ["reproduce --quick", "figures/transfer-accuracy.svg"],
])("%s refuses to replace %s, before any work", async (command, name) => {
  const out = command.split(" ")[0];
  mkdirSync(path(out, "figures"), { recursive: true });
  write(`${out}/${name}`, "mine");
  expect(await fcsmpc(`${command} --out ${out}`)).toMatchObject({
    code: 2,
    stderr: expect.stringMatching(`^error: ${out}/${name}: it exists already`),
  });
});

test("a failed write names its file, and leaves no folder", async () => {
  expect(await shell("ulimit -f 1; fcsmpc export pretrained --format onnx")).toMatchObject({
    code: 1,
    stderr: expect.stringMatching(/^error: runs.export-1.policy.onnx could not be written: it is larger/m),
  });
  expect(readdirSync(path())).not.toContain("runs");
});

test("the shell reads a quoted word back as it was", () => {
  const words = [...fc.sample(fc.string(), { seed: 1, numRuns: 300 }), "my runs/it's µ.json", "~", "a\nb"];
  const printed = execFileSync("sh", ["-c", `printf '%s\\0' ${words.map(shellWord).join(" ")}`], {
    encoding: "utf8",
  });
  expect(printed.split("\0").slice(0, -1)).toEqual(words);
});
