// Installs the product outside the checkout in each of three ways, and uses it as a newcomer would.
import { execFile, spawn } from "node:child_process";
import { once } from "node:events";
import {
  cpSync,
  existsSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  rmSync,
  writeFileSync,
} from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";
import { promisify } from "node:util";
import { gzipSync } from "node:zlib";
import { publint } from "publint";
import { build, preview } from "vite";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { launchChromium } from "../packages/bench/test/system/chromium.js";
import { quickRecipe } from "../packages/cli/test/support.js";

const checkout = fileURLToPath(new URL("..", import.meta.url));
const scratch = mkdtempSync(join(tmpdir(), "fcsmpc-packaging-"));
afterAll(() => rmSync(scratch, { recursive: true, force: true }));

// npm hands its own settings down to the scripts that it runs, such as the folder of this project.
const env = Object.fromEntries(
  Object.entries(process.env).filter(([name]) => !/^npm_(package|config_local_prefix|lifecycle)/i.test(name)),
);
async function run(cwd, command, ...more) {
  const [program, ...args] = command.split(" ");
  const failed = (error) => Promise.reject(new Error(`${error.message}${error.stdout}`));
  return (await promisify(execFile)(program, [...args, ...more], { cwd, env, maxBuffer: 1e8 }).catch(failed))
    .stdout;
}

const clone = join(scratch, "clone");
const tarballs = (pattern) =>
  readdirSync(clone)
    .filter((name) => pattern.test(name))
    .map((name) => join(clone, name));

beforeAll(async () => {
  await run(scratch, "git clone --quiet", checkout, clone);
  await run(clone, "npm pack --prefer-offline");
  await run(clone, "npm pack --workspaces");
});

const TYPED_PROGRAM = (scope) => `
import { runBenchmarks } from "${scope}/bench";
import { LIMITS } from "${scope}/core-as";
import { createExpert, fcTlbc, type Metrics, scenarios, simulate } from "${scope}/expert";
import { evaluate, pretrainedPolicy } from "${scope}/learn";
import { createWorkerPool } from "${scope}/learn/node";

const metrics: Metrics = simulate(fcTlbc, createExpert(fcTlbc), scenarios.s1()).metrics;
// @ts-expect-error: were the types missing, this would pass.
const wrong = (): unknown => createExpert(fcTlbc, { horizon: "5" });
const pool = createWorkerPool(2);
const { summary } = await evaluate(pretrainedPolicy(fcTlbc), { scenarios: [scenarios.s1()], pool });
await pool.close();
console.log(metrics.currentViolations, summary.episodes, LIMITS.modes, typeof runBenchmarks, typeof wrong);
`;

describe.each([
  {
    way: "the root's tarball",
    scope: "fcsmpc",
    sources: () => tarballs(/^fcsmpc-\d.*tgz$/),
    command: `distill ${quickRecipe}`,
  },
  {
    way: "a git URL",
    scope: "fcsmpc",
    sources: () => [`git+${pathToFileURL(clone)}`],
    command: "tradeoff --set expert.horizon=2",
  },
  {
    way: "the workspaces' tarballs",
    scope: "@fcsmpc",
    sources: () => tarballs(/^fcsmpc-\D.*tgz$/),
    command: `distill ${quickRecipe}`,
  },
])("installed from $way", ({ way, scope, sources, command }) => {
  const app = join(scratch, way.replace(/\W/g, ""));
  beforeAll(async () => {
    mkdirSync(app);
    writeFileSync(join(app, "package.json"), '{ "type": "module" }');
    await run(app, "npm install --prefer-offline --no-audit --no-fund", ...sources());
  });

  test(`it runs ${command.split(" ")[0]}, and writes its report`, async () => {
    expect(await run(app, `npx --no -- fcsmpc ${command} --out out`)).toMatch(/Report: /);
    expect(existsSync(join(app, "out/report.html"))).toBe(true);
  });

  test("it serves the page", async () => {
    const server = spawn("npx", "--no -- fcsmpc serve --port 0".split(" "), {
      cwd: app,
      env,
      detached: true,
    });
    try {
      const [url] = /http:\/\/127\.0\.0\.1:\d+\//.exec(String(await once(server.stdout, "data")));
      const [, script] = /src="([^"]+\.js)"/.exec(await (await fetch(url)).text());
      expect((await fetch(new URL(script, url))).headers.get("content-type")).toMatch(/javascript/);
    } finally {
      process.kill(-server.pid);
    }
  });

  test("its libraries import, with their types", async () => {
    writeFileSync(join(app, "program.ts"), TYPED_PROGRAM(scope));
    await run(
      app,
      `${join(checkout, "node_modules/.bin/tsc")} --strict --module nodenext --target es2022 program.ts`,
    );
    expect(await run(app, "node program.js")).toBe("0 1 64 function function\n");
  });

  if (way !== "the root's tarball") return;

  test.each([
    ["time-decisions.js", /The policy decides [\d.]+× as fast/],
    ["own-controller.js", /nearestLevel: mean stage cost 0\.\d+/],
    ["environment.js", /exploration 0.2: return -\d+/],
    ["distill.js", /test accuracy 0\.9\d+, cost (0\.9|1\.0)/],
  ])("the example %s runs", async (name, output) => {
    cpSync(join(checkout, "examples", name), join(app, name));
    expect(await run(app, "node", name)).toMatch(output);
  });

  test("a Vite app needs no configuration, and ships under 80 kB gzipped, without TF.js", async () => {
    const root = join(app, "page");
    cpSync(join(checkout, "examples/page"), root, { recursive: true });
    const { output } = await build({ root, logLevel: "error" });
    const shipped = output.map(({ fileName }) => readFileSync(join(root, "dist", fileName)));
    expect(shipped.reduce((sum, bytes) => sum + gzipSync(bytes).length, 0)).toBeLessThan(80_000);
    expect(shipped.join()).not.toMatch(/tensorflow/i);

    const server = await preview({ root, logLevel: "error", preview: { host: "127.0.0.1", port: 0 } });
    const browser = await launchChromium();
    try {
      const page = await browser.newPage();
      await page.goto(server.resolvedUrls.local[0]);
      expect(await page.textContent("output")).toMatch(/18 Ω: the current peaks at 1\d\.\d\d A/);
    } finally {
      await Promise.all([browser.close(), server.close()]);
    }
  });
});

test("publint finds nothing in any of the six tarballs", async () => {
  const paths = tarballs(/tgz$/);
  expect(paths).toHaveLength(6);
  for (const path of paths) {
    const { messages } = await publint({
      pack: { tarball: new Uint8Array(readFileSync(path)).buffer },
      level: "warning",
    });
    expect(messages, path).toEqual([]);
  }
});
