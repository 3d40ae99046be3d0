// Circuits whose settings all come from their averaged model, through to a policy.
import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { workspace } from "../support.js";

const { fcsmpc, json, write } = workspace();

test.each(["battery", "four-switch", "cuk"])("%s gives a policy that meets the spec", async (name) => {
  write(
    `${name}.yaml`,
    readFileSync(new URL(`../../../learn/test/fixtures/designs/${name}.yaml`, import.meta.url), "utf8"),
  );
  await json(`tune --config ${name}.yaml --out ${name}-tuned.yaml`);
  expect((await json(`distill --config ${name}-tuned.yaml --out ${name}`)).passed).toBe(true);
});

test("a constant power on too small a capacitor is the circuit's fault, and the remedy gives a policy that passes", async () => {
  const design = readFileSync(
    new URL("../../../learn/test/fixtures/designs/constant-power.yaml", import.meta.url),
    "utf8",
  );
  write("small.yaml", design);
  const { code, stdout } = await fcsmpc("tune --config small.yaml --out small-tuned.yaml --effort 0.05");
  const [, microfarads] = stdout.match(/fault\sis\sthe\scircuit's.*Raise\sC\sto\sabout\s(\d+)\sµF/s);
  expect(code).toBe(1);
  write("large.yaml", design.replace("54.2 uF", `${microfarads} uF`));
  await json("tune --config large.yaml --out large-tuned.yaml --effort 0.2");
  expect((await json("distill --guard --config large-tuned.yaml --out large")).passed).toBe(true);
});
