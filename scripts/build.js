// Installs the dependencies if the lockfile is newer than they are, runs a turbo task, and assembles dist/.
// It uses nothing but Node, so that `npm start` and `npm test` work on a fresh clone.
import { spawnSync } from "node:child_process";
import { statSync, utimesSync } from "node:fs";
import { fileURLToPath } from "node:url";

const root = new URL("..", import.meta.url);
const modified = (path) => statSync(new URL(path, root), { throwIfNoEntry: false })?.mtimeMs ?? 0;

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

const installed = "node_modules/.package-lock.json";
// In `prepare`, npm may be in the middle of installing, and has yet to write its records.
const isInstalling = process.env.npm_lifecycle_event === "prepare" && modified("node_modules/turbo") > 0;
if (!isInstalling && modified(installed) < modified("package-lock.json")) {
  run("npm install --include=dev --ignore-scripts --no-audit --no-fund --dry-run=false");
  utimesSync(new URL(installed, root), new Date(), new Date());
}
run(`npx --no -- turbo run ${process.argv[2] ?? "build"} --output-logs=errors-only`);
run("node scripts/assemble.js");
