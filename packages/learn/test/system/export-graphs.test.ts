import { createServer } from "node:http";
import { fromBinary } from "@bufbuild/protobuf";
import { ModelProtoSchema } from "onnx-buf";
import * as ort from "onnxruntime-web";
import { beforeAll, describe, expect, test } from "vitest";
import { exportPolicy } from "../../src/index.js";
import { loadTfjs } from "../../src/internal.js";
import { departures, installed, inverterPolicies, policies, rolloutStates } from "./exports.js";

ort.env.wasm.numThreads = 1;

const all = {
  ...policies,
  ...inverterPolicies,
  "compact npc-link": async () => installed("npc-link"),
  "compact traction": async () => installed("traction"),
};

describe.each(Object.keys(all))("%s", (name) => {
  let policy;
  let states;
  let inputs;
  beforeAll(async () => {
    policy = await all[name]();
    states = rolloutStates(policy).filter((_, row) => row % 7 === 0);
    // After any other mode, the best-scoring one is often forbidden.
    if (policy.readsPreviousMode)
      states = states.map((z, row) => (row % 2 ? z.with(-1, (row >> 1) % policy.modeNames.length) : z));
    const oneHot = (z) => [
      ...z.slice(0, -1),
      ...policy.modeNames.map((_, mode) => Number(mode === z.at(-1))),
    ];
    inputs = Float32Array.from(states.flatMap((z) => (policy.readsPreviousMode ? oneHot(z) : z)));
  });

  function expectDescribed({ featureNames, modeNames, notes }) {
    expect([featureNames.length, featureNames[0], modeNames]).toEqual([
      inputs.length / states.length,
      policy.featureNames[0],
      policy.modeNames,
    ]);
    expect(notes[0]).toMatch(policy.guard ? /guard is NOT in this graph/ : /no current guard/);
  }

  test("runs in onnxruntime-web", async () => {
    const bytes = (await exportPolicy(policy, { format: "onnx" })).files["policy.onnx"];
    const session = await ort.InferenceSession.create(bytes);
    const { mode, logits } = await session.run({
      features: new ort.Tensor(inputs, [states.length, inputs.length / states.length]),
    });
    expect(departures(policy.withoutGuard(), states, Array.from(mode.data, Number))).toEqual([]);
    expect(logits.data[0]).toBeCloseTo(policy.logits(states[0])[0], 1);
    expectDescribed(
      Object.fromEntries(
        fromBinary(ModelProtoSchema, bytes).metadataProps.map(({ key, value }) => [key, JSON.parse(value)]),
      ),
    );
  });

  test("gives the same logits with no ArgMax", async () => {
    const bytes = (await exportPolicy(policy, { format: "onnx", logitsOnly: true })).files["policy.onnx"];
    expect(fromBinary(ModelProtoSchema, bytes).graph.node.map(({ opType }) => opType)).not.toContain(
      "ArgMax",
    );
    const width = inputs.length / states.length;
    const outputs = await (await ort.InferenceSession.create(bytes)).run({
      features: new ort.Tensor(inputs.slice(0, width), [1, width]),
    });
    expect(Object.keys(outputs)).toEqual(["logits"]);
    expect(outputs.logits.data[0]).toBeCloseTo(policy.logits(states[0])[0], 1);
  });

  // A layers model has no symmetry, and such a policy is refused.
  if (name.startsWith("compact")) return;

  test("loads with tf.loadLayersModel", async () => {
    const [{ files }, tf] = [await exportPolicy(policy, { format: "tfjs" }), await loadTfjs()];
    const server = createServer((request, response) => response.end(files[request.url.slice(1)]));
    await new Promise((resolve) => server.listen(0, "127.0.0.1", resolve));
    const model = await tf
      .loadLayersModel(`http://127.0.0.1:${server.address().port}/model.json`)
      .finally(() => server.close());
    const modes = model
      .predict(tf.tensor2d(inputs, [states.length, policy.shape[0]]))
      .argMax(1)
      .dataSync();
    expect(departures(policy.withoutGuard(), states, modes)).toEqual([]);
    expectDescribed(model.getUserDefinedMetadata());
    model.dispose();
  });
});
