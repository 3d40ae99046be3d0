import { expect, test } from "vitest";
import { ringsIn } from "./layers.js";

const importing = (...specifiers: string[]) =>
  specifiers.map((each) => `import { x } from "${each}";`).join("\n");

test("layers may be entered from above, and may share files below", () => {
  const sources = {
    "src/index.ts": importing("./run/run.js", "./model/model.js"),
    "src/run/run.ts": importing("../model/model.js", "../errors.js", "./step.js", "model"),
    "src/model/model.ts": importing("../errors.js"),
  };
  expect(ringsIn(sources)).toEqual([]);
});

test.each([
  'import type { T } from "../a/two.js";',
  'export {\n  x,\n} from "../a/two.js";',
  'const { x } = await import("../a/two.js");',
  'type T = import("../a/two.js").T;',
  'import "../a/two.js";',
])("two folders may not import each other, although no files do: %s", (text) => {
  const rings = ringsIn({ "src/a/one.ts": importing("../b/one.js"), "src/b/two.ts": text });
  expect(rings.map((ring) => ring.toSorted())).toEqual([
    ["src/a/one.ts imports ../b/one.js", "src/b/two.ts imports ../a/two.js"],
  ]);
});

test("a longer ring is found at any depth, through a file, and without extensions", () => {
  const rings = ringsIn({
    "assembly/loop/a/deep/one.ts": importing("../../b/one"),
    "assembly/loop/b/two.ts": importing("../shared"),
    "assembly/loop/shared.ts": importing("./a/two"),
    "assembly/loop/outside.ts": importing("./shared"),
  });
  expect(rings.map((ring) => ring.length)).toEqual([3]);
});
