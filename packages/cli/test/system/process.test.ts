// The command as a process: its signals, its streams and its threads.
import { once } from "node:events";
import { readdirSync, readFileSync } from "node:fs";
import { createInterface } from "node:readline";
import { setTimeout as delay } from "node:timers/promises";
import { expect, onTestFinished, test } from "vitest";
import { timeLeft } from "../../src/io/progress.js";
import { roughly } from "../../src/io/wording.js";
import { workspace } from "../support.js";

const { fcsmpc, path, shell, start, write } = workspace();

// This would stay in one call into WASM for minutes, so the test's time-out shows a signal that is ignored.
const HEAVY = "--set expert.horizon=64 --set expert.beamWidth=65536";

test.each(["SIGINT", "SIGTERM"])("%s stops a command in a long call, and leaves nothing", async (signal) => {
  const before = readdirSync(path());
  const child = start(`simulate ${HEAVY} --trace new/folder/long.csv`);
  onTestFinished(() => void child.kill("SIGKILL"));
  await expect.poll(() => readdirSync(path("new/folder")), { timeout: 60_000 }).toHaveLength(1);
  await delay(100);
  child.kill(signal);
  expect(await once(child, "exit")).toEqual([130, null]);
  expect(readdirSync(path())).toEqual(before);
});

test("readers that have gone change neither the files nor the exit code", async () => {
  const stuck = JSON.parse(
    readFileSync(new URL("../../../learn/test/fixtures/policy-v1.json", import.meta.url), "utf8"),
  );
  stuck.layers[1].biases[2] = 1e9;
  write("stuck.json", JSON.stringify(stuck));
  write("states.csv", `iL,vCf,vo,iref,vin,io\n${"7,90,180,7,120,5\n".repeat(50_000)}`);
  const codes = [
    "simulate --converter fc-tlbc-as-printed --duration 10ms --trace kept.csv",
    "simulate --controller stuck.json --json",
    "decide --controller pretrained states.csv",
  ].map(async (args) => {
    const child = start(args);
    child.stdout.destroy();
    child.stderr.destroy();
    return (await once(child, "exit"))[0];
  });
  expect(await Promise.all(codes)).toEqual([0, 1, 0]);
  expect(readFileSync(path("kept.csv"), "utf8").trim().split("\n")).toHaveLength(501);
});

test("stdin is left to the next command, unless it is asked for", async () => {
  expect((await shell("echo next | { fcsmpc init - >/dev/null; cat; }")).stdout).toBe("next\n");
});

test.each([
  ["a worker", "__tinypool_state__", /^error: a worker exited with code 0/m],
  ["the command's thread", "pid", /^error: stress ended before its work was done/m],
])("it is an error if %s exits in silence", async (_, key, message) => {
  const hook = write(
    `${key}.cjs`,
    `if (!require("node:worker_threads").isMainThread) setInterval(() => process.${key} && process.exit(0), 50).unref();`,
  );
  expect(await shell(`NODE_OPTIONS="--require ${hook}" fcsmpc stress pretrained --workers 2`)).toMatchObject({
    code: 1,
    stderr: expect.stringMatching(message),
  });
});

test.runIf(process.platform === "linux")("results that stdout cannot take are an error", async () => {
  expect(await shell("fcsmpc init - >/dev/full")).toMatchObject({
    code: 1,
    stderr: expect.stringMatching(/^error: stdout could not be written/),
  });
});

test.each([
  "distill",
  "dataset --out data.csv",
  "simulate",
  "tradeoff --config many-modes.yaml",
  "tune --out tuned.yaml",
])("%s says first that it will take long", async (command) => {
  // A trade-off sets its own horizons, which are quick with few modes.
  if (command.startsWith("tradeoff")) await fcsmpc("init many-modes.yaml --levels 7");
  const child = start(command, HEAVY);
  onTestFinished(() => void child.kill("SIGKILL"));
  let first = "";
  for await (first of createInterface(child.stderr)) if (!first.startsWith("note: many-modes.cir")) break;
  expect(first).toMatch(/^note: this (will take about|may take up to) \d+ (min|h|days|years)/);
});

test("the time left starts from the forecast, and then follows the run", () => {
  expect(timeLeft(0, 0, 5000)).toBeCloseTo(5000);
  expect(timeLeft(0.25, 100, 0)).toBe(300);
  for (const forecast of [100, 4000]) expect(timeLeft(0.5, 500, forecast) / 500).toBeCloseTo(1, 0.8);
  expect([0.2, 89, 200, 30_000, 1.7e6].map(roughly)).toEqual(["1 s", "89 s", "3 min", "8 h", "20 days"]);
});
