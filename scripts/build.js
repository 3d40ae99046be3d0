// Checks the version of Node, installs the dependencies if they are stale, runs a turbo task, and assembles dist/.
// It uses nothing but Node, so that `npm start` and `npm test` work on a fresh clone.
import { spawnSync } from "node:child_process";
import { readFileSync, statSync, writeFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { isInRange } from "./node-version.js";

const root = new URL("..", import.meta.url);
const modified = (path) => statSync(new URL(path, root), { throwIfNoEntry: false })?.mtimeMs ?? 0;
const read = (path) => readFileSync(new URL(path, root), "utf8");

function run(command) {
  const { status } = spawnSync(command, {
    cwd: fileURLToPath(root),
    shell: true,
    // Build output goes to stderr: stdout belongs to the command that follows.
    stdio: ["ignore", 2, 2],
    env: { ...process.env, TURBO_TELEMETRY_DISABLED: "1" },
  });
  if (status !== 0) process.exit(status ?? 1);
}

const { node } = process.versions;
const range = JSON.parse(read("package.json")).engines.node;
if (!isInRange(node, range)) {
  const choices = range
    .replace(/\^(\d+)\.(\d+)\.0/g, "$1.$2 or a later $1")
    .replace(/>=(\d+)\.0\.0/, "$1 or later")
    .replaceAll(" || ", ", or ");
  console.error(
    `fcsmpc needs Node ${choices}, and this is Node ${node}. Install one from https://nodejs.org and run the command again.`,
  );
  process.exit(1);
}

// npm silently leaves out the native packages that do not suit the Node it runs on, so an installation holds for that one alone.
const stamp = "node_modules/.installed-for";
const runtime = `${node} ${process.platform} ${process.arch}`;
const isStale = modified(stamp) < modified("package-lock.json") || read(stamp) !== runtime;
// In `prepare`, npm may be in the middle of installing, and has yet to write its records.
const isInstalling = process.env.npm_lifecycle_event === "prepare" && modified("node_modules/turbo") > 0;
if (!isInstalling && isStale) {
  run("npm install --include=dev --ignore-scripts --no-audit --no-fund --dry-run=false");
  writeFileSync(new URL(stamp, root), runtime);
}
run(`npx --no -- turbo run ${process.argv[2] ?? "build"} --output-logs=errors-only`);
run("node scripts/assemble.js");
