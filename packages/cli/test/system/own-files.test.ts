import { readFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { builtInConverters, createExpert, fcTlbc } from "@fcsmpc/expert";
import { Ajv } from "ajv";
import { expect, test } from "vitest";
import { parse } from "yaml";
import { loadConfig, serializeConfig } from "../../src/config/config.js";
import { loadPolicy } from "../../src/config/controller.js";
import { readDataset } from "../../src/table/dataset.js";
import { fixture, quickRecipe, workspace } from "../support.js";

const { fcsmpc, json, path, write } = workspace();
const read = (name) => readFileSync(path(name), "utf8");

test.each(builtInConverters)(
  "init writes $name, with its derived settings commented or not",
  async (converter) => {
    const name = `${converter.name}.yaml`;
    expect((await fcsmpc(`init ${name} --converter ${converter.name}`)).code).toBe(0);
    const { softStart, protection } = (await loadConfig({ config: path(name) })).converter;
    const supervised = { ...converter, softStart: expect.any(Number), protection: expect.any(Object) };
    expect((await loadConfig({ config: path(name) })).converter).toEqual(supervised);
    // The range of the set-point is an example, and no derived setting.
    const uncommented = write(
      "all.yaml",
      read(name)
        .replace(/^# +vref:.*/m, "")
        .replace(/^# (?=\w+:( #.*)?$| {2})/gm, ""),
    );
    expect(Object.keys(parse(read("all.yaml")))).toEqual(
      expect.arrayContaining(["ranges", "limits", "outerLoop", "weights"]),
    );
    const { spec, ...rest } = (await loadConfig({ config: uncommented })).converter;
    expect(rest).toEqual({ ...converter, softStart, protection });
    expect(spec).toMatchObject({ band: "3%", settling: 0.02, switchingFrequency: 25e3 });
  },
);

test("the shipped JSON Schema takes our configs, and finds a misspelt key", () => {
  const isValid = new Ajv({ strict: false }).compile(
    JSON.parse(readFileSync(new URL("../../dist/config.schema.json", import.meta.url), "utf8")),
  );
  const example = fileURLToPath(
    new URL("../../../../examples/configs/four-level-boost.yaml", import.meta.url),
  );
  for (const file of [path("fc-tlbc.yaml"), fixture("config-v1.yaml"), example])
    expect(isValid(parse(readFileSync(file, "utf8"))), file).toBe(true);
  expect(isValid({ expert: { horizn: 3 } })).toBe(false);
});

test("an impossible design is explained before any training", async () => {
  expect(await fcsmpc("distill --set nominal.vin=200V")).toMatchObject({
    code: 2,
    stderr: expect.stringMatching(/^error: .*a boost cannot step down/),
  });
});

test("a dataset goes out and comes back to the same weights", async () => {
  const flags = `${quickRecipe} --set recipe.data.heldOut=2000 --set recipe.widening=1`;
  await json(`dataset --out data.csv ${flags}`);
  await Promise.all([
    json(`distill --data data.csv --out back ${flags}`),
    json(`distill --out direct --set recipe.dagger.rounds=0 ${flags}`),
  ]);
  expect(JSON.parse(read("back/policy.json"))).toEqual({
    ...JSON.parse(read("direct/policy.json")),
    ownData: true,
  });
});

test("a version 1 dataset opens whole, and one with no splits is kept in order", async () => {
  const {
    train,
    validation,
    test: held,
  } = await readDataset(fixture("dataset-v1.csv"), createExpert(fcTlbc), {});
  const rows = readFileSync(fixture("dataset-v1.csv"), "utf8")
    .trim()
    .split("\n")
    .slice(1)
    .map((line) => line.split(","));
  expect([train, validation, held].flatMap(({ features }) => [...features])).toEqual(
    rows.flatMap((row) => row.slice(0, 6).map(Math.fround)),
  );
  const plain = write(
    "plain.csv",
    ["iL,vCf,vo,iref,vin,io,label", ...rows.map((row) => [...row.slice(0, 6), row[7]])].join("\n"),
  );
  expect([...(await readDataset(plain, createExpert(fcTlbc), {})).labels]).toEqual(
    [train, validation, held].flatMap(({ labels }) => [...labels]),
  );
});

test("a run's config follows a delay that is added later", async () => {
  const ideal = write("ideal.yaml", serializeConfig(await loadConfig({})));
  expect((await loadConfig({ config: ideal, preset: "hardware" })).expert.delayCompensation).toBe(true);
});

test("a tighter limit narrows a new design's loads, and says so, but not those of a policy", async () => {
  const flags = { set: ["limits.current=[-5,20]"] };
  const fresh = await loadConfig(flags);
  expect([fresh.converter.ranges.R[0], fresh.notes]).toEqual([30, [expect.stringMatching(/30 Ω/)]]);
  expect((await loadPolicy("pretrained", flags)).config.converter).toMatchObject({
    ranges: fcTlbc.ranges,
    weights: fcTlbc.weights,
    limits: { current: [-5, 20] },
  });
});

test("decide warns of rows that its policy never saw, and simulate of a lost output", async () => {
  write("milliamps.csv", "iL,vCf,vo,iref,vin,io\n7500,90,180,7,120,5\n7,90,180,7,120,5\n");
  expect((await fcsmpc("decide --controller pretrained milliamps.csv")).stderr).toMatch(
    /1 of 2 rows .* iL above/,
  );
  write("high.csv", "t,vin,R\n0,250,36\n0.1,250,36\n");
  expect((await json("simulate --scenario high.csv")).warnings).toContainEqual(
    expect.stringMatching(/far from its reference/),
  );
});

test("export --guard takes the delay that the firmware will have", async () => {
  await json("export pretrained --format c --guard --set hardware.delay=1 --out late");
  expect(read("late/fcsmpc_policy.h")).toMatch(/NEXT period.*"delayed":true.*mode 0, gates 1 0: vin - vCf/s);
});
