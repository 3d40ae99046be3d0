// Circuits whose settings all come from their averaged model, through to a policy.
import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { workspace } from "../support.js";

const { json, write } = workspace();

test.each(["battery", "four-switch", "cuk"])("%s gives a policy that meets the spec", async (name) => {
  write(
    `${name}.yaml`,
    readFileSync(new URL(`../../../learn/test/fixtures/designs/${name}.yaml`, import.meta.url), "utf8"),
  );
  await json(`tune --config ${name}.yaml --out ${name}-tuned.yaml`);
  expect((await json(`distill --config ${name}-tuned.yaml --out ${name}`)).passed).toBe(true);
});
