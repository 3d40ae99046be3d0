import { expect, test, vi } from "vitest";
import { requireWritable, writeFile } from "../src/io/output.js";

vi.mock("node:path", async (original) => (await original<typeof import("node:path")>()).win32);

test.each([
  ["Q:\\runs\\new\\trace.csv", "Q:\\"],
  ["Q:\\trace.csv", "Q:\\"],
])("%s is refused if its drive is missing, before the work and after it", async (path, root) => {
  const cause = `there is no drive or share ${root}`;
  await expect(requireWritable([path])).rejects.toThrow(`${path}: ${cause}`);
  await expect(writeFile(path, "text")).rejects.toThrow(cause);
});
