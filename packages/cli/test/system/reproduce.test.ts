import { once } from "node:events";
import { readdirSync, readFileSync, truncateSync } from "node:fs";
import { expect, test } from "vitest";
import { expectFormat, workspace } from "../support.js";

const { json, path, start } = workspace();

test("reproduce --quick judges all ten claims, and gives the same numbers after a kill", async () => {
  const { claims } = await json("reproduce --quick --out whole");
  expect(new Set(claims.map(({ claim }) => claim)).size).toBe(10);
  expect(claims.find(({ claim }) => claim === "expert labels are essential").verdict).toBe("confirmed");
  for (const name of ["results.json", "claims.json"])
    expectFormat(JSON.parse(readFileSync(path("whole", name), "utf8")));
  // Six and two waveforms, four times eight metrics, and the accuracy.
  expect(readdirSync(path("whole/figures"))).toHaveLength(41);
  expect(readFileSync(path("whole/report.html"), "utf8").replace(/base64,[^"]*/g, "")).not.toMatch(
    /NaN|undefined/,
  );

  const child = start("reproduce --quick --out killed --workers 1");
  for await (const text of child.stderr) if (/ [1-9]\d% /.test(text)) break;
  child.kill("SIGKILL");
  await once(child, "exit");
  const kept = readdirSync(path("killed/finished"));
  expect(kept.length).toBeGreaterThan(2);
  truncateSync(path("killed/finished", kept[0]), 200);
  await json("reproduce --quick --out killed");
  for (const name of ["results.json", "results.csv"])
    expect(readFileSync(path("killed", name), "utf8")).toBe(readFileSync(path("whole", name), "utf8"));
});
