// Gathers the five built workspaces under dist/, which makes the root one installable package.
import { cpSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { basename, join } from "node:path";

const manifestOf = (folder) => JSON.parse(readFileSync(join(folder, "package.json"), "utf8"));
const root = manifestOf(".");

rmSync("dist", { recursive: true, force: true });
for (const workspace of root.workspaces) {
  const { files, dependencies = {} } = manifestOf(workspace);
  for (const [name, range] of Object.entries(dependencies)) {
    if (name.startsWith("@fcsmpc/") || root.dependencies[name] === range) continue;
    throw new Error(`the root package.json must depend on ${name} ${range}, as ${workspace} does`);
  }
  // Each keeps its own layout, so that its relative paths hold.
  for (const entry of files)
    cpSync(join(workspace, entry), join("dist", basename(workspace), entry), { recursive: true });
}

for (const name of readdirSync("dist", { recursive: true }).filter((file) => /\.(js|d\.ts)$/.test(file))) {
  const path = join("dist", name);
  writeFileSync(path, readFileSync(path, "utf8").replaceAll('"@fcsmpc/', '"fcsmpc/'));
}
