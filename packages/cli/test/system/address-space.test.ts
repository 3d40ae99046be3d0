import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { workspace } from "../support.js";

const { path, shell } = workspace();

test.runIf(process.platform === "linux")("a limit on the address space changes no result", async () => {
  // Its workers start late, when many WASM instances have come and gone.
  const settings =
    "recipe.data.samples=2000 recipe.data.stride=1 recipe.epochs=4 recipe.dagger.rounds=0 expert.horizon=1";
  const command = `fcsmpc distill --workers 4 --set ${settings.replaceAll(" ", " --set ")}`;
  const [free, limited] = await Promise.all([
    shell(`${command} --out free`),
    shell(`ulimit -v 16000000; ${command} --out limited`),
  ]);
  expect(limited.code).toBe(free.code);
  expect(readFileSync(path("limited/metrics.json"), "utf8")).toBe(
    readFileSync(path("free/metrics.json"), "utf8"),
  );
});
