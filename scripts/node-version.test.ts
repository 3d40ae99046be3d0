import { spawnSync } from "node:child_process";
import { cpSync, existsSync, mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { delimiter, join } from "node:path";
import { fileURLToPath } from "node:url";
import semver from "semver";
import { expect, onTestFinished, test } from "vitest";
import { isInRange } from "./node-version.js";

const checkout = fileURLToPath(new URL("..", import.meta.url));
const read = (...path) => JSON.parse(readFileSync(join(checkout, ...path), "utf8"));
const { engines, workspaces } = read("package.json");
const versions = Array.from({ length: 40 * 30 }, (_, i) => `${Math.floor(i / 30)}.${i % 30}.0`);

test("the stated range is that in which every locked package runs", () => {
  // npm installs the builds for wasm32 on no real machine.
  const ranges = Object.entries(read("package-lock.json").packages)
    .filter(([path, { cpu }]) => path.includes("node_modules/") && !cpu?.includes("wasm32"))
    .flatMap(([, entry]) => entry.engines?.node ?? []);
  const distinct = [...new Set(ranges)];
  expect(versions.filter((version) => semver.satisfies(version, engines.node))).toEqual(
    versions.filter((version) => distinct.every((range) => semver.satisfies(version, range))),
  );
  for (const workspace of workspaces) expect(read(workspace, "package.json").engines).toEqual(engines);
});

test("the build reads the range as semver does", () => {
  expect(versions.filter((version) => isInRange(version, engines.node))).toEqual(
    versions.filter((version) => semver.satisfies(version, engines.node)),
  );
});

/** A clone whose npm and npx only note their calls. Returns a way to build it under any version of Node. */
function mockClone() {
  const clone = mkdtempSync(join(tmpdir(), "fcsmpc-node-"));
  onTestFinished(() => rmSync(clone, { recursive: true }));
  for (const path of ["scripts", "package.json", "package-lock.json"])
    cpSync(join(checkout, path), join(clone, path), { recursive: true });
  writeFileSync(join(clone, "scripts/assemble.js"), "");
  mkdirSync(join(clone, "bin"));
  for (const name of ["npm", "npx"]) {
    const script = `#!/bin/sh\nmkdir -p node_modules\necho ${name} >> calls\n`;
    writeFileSync(join(clone, "bin", name), script, { mode: 0o755 });
  }
  return (version) => {
    const calls = join(clone, "calls");
    rmSync(calls, { force: true });
    const pretend = `data:text/javascript,Object.defineProperty(process.versions,"node",{value:"${version}"})`;
    const { status, stderr } = spawnSync(process.execPath, ["--import", pretend, "scripts/build.js"], {
      cwd: clone,
      encoding: "utf8",
      env: { PATH: join(clone, "bin") + delimiter + process.env.PATH },
    });
    return { status, stderr, calls: existsSync(calls) ? readFileSync(calls, "utf8").match(/\w+/g) : [] };
  };
}

test("another Node is refused before anything is installed", () => {
  expect(mockClone()("22.11.0")).toEqual({
    status: 1,
    stderr: expect.stringMatching(/this is Node 22\.11\.0/),
    calls: [],
  });
});

test.skipIf(process.platform === "win32")("a change of Node installs again, and nothing else does", () => {
  const build = mockClone();
  expect(["22.12.0", "22.12.0", "24.0.0"].map((version) => build(version).calls)).toEqual([
    ["npm", "npx"],
    ["npx"],
    ["npm", "npx"],
  ]);
});
