// Calls every public function of the libraries with what a JavaScript caller might pass by mistake.
import * as expert from "@fcsmpc/expert";
import * as learn from "@fcsmpc/learn";
import * as node from "@fcsmpc/learn/node";
import { describe, expect, test } from "vitest";
import * as bench from "../src/index.js";

const { fcTlbc, InputError } = expert;
const policy = learn.pretrainedPolicy(fcTlbc);
const episode = expert.scenarios.s1({ duration: 0.001 })(fcTlbc);
const features = [7.5, 90, 180, 7.5, 120, 5];
const [beam, twin] = [expert.createExpert(fcTlbc), expert.createReferenceExpert(fcTlbc)];
const simulator = expert.createSimulator(fcTlbc, policy);
const environment = expert.createEnvironment(fcTlbc);

const methods = {
  ...expert.scenarios,
  decide: (...args) => beam.decide(...args),
  decideRows: (...args) => beam.decideRows(...args),
  "expert.requireFit": (...args) => beam.requireFit(...args),
  "policy.requireFit": (...args) => policy.requireFit(...args),
  logits: (...args) => policy.logits(...args),
  withGuard: (...args) => policy.withGuard(...args),
  plan: (...args) => twin.plan(...args),
  run: (...args) => simulator.run(...args),
  stream: (...args) => [...simulator.stream(...args)],
  reset: (...args) => environment.reset(...args),
  step: (...args) => environment.reset(episode) && environment.step(...args),
};
const functions = Object.fromEntries(
  Object.entries({ ...expert, ...learn, ...node, ...bench, ...methods }).filter(
    ([, value]) => typeof value === "function" && !(value.prototype instanceof Error),
  ),
);

/** A long job ends at its first report, when it has read its options. */
const STOPPED = new Error("stopped");
const watch = {
  signal: new AbortController().signal,
  onProgress() {
    throw STOPPED;
  },
};
const parallel = { ...watch, pool: undefined };
const training = { converter: fcTlbc, expert: { horizon: 2 }, recipe: "fast", seed: 1 };
const study = [
  { ...parallel, store: new Map(), seeds: [1, 2], quick: true, converter: fcTlbc, expert: {}, recipe: {} },
];
const scenario = [{ seed: 1, duration: 0.01, start: "cold" }];

/** Sound arguments, of which one at a time is spoilt. A function that is not listed is tried with one argument. */
const SOUND = {
  defineConverter: [{ vref: 180 }, fcTlbc],
  createExpert: [fcTlbc, { horizon: 2, weights: {}, currentLimit: [0, 20] }],
  readNetlist: [
    "buck\nV1 in 0 9\nS1 in sw g 0 s\nD1 0 sw d\nL1 sw out 1m\nC1 out 0 1m\nR1 out 0 5",
    { input: "V1", load: "R1", pairs: { a: ["S1", "D1"] } },
    { vref: 5, components: {}, nominal: {} },
  ],
  createReferenceExpert: [fcTlbc, { horizon: 2 }],
  createSimulator: [fcTlbc, policy, { teacher: beam }],
  simulate: [fcTlbc, policy, episode, { teacher: beam, trace: false }],
  s2: scenario,
  s3: scenario,
  decide: [features],
  run: [episode, { trace: false }],
  stream: [episode, { trace: false }],
  withGuard: [{ converter: fcTlbc, margin: 1 }],
  createDataset: [{ ...training, ...watch }],
  distill: [{ ...training, ...watch, from: undefined, data: undefined }],
  distillMany: [[training], parallel],
  evaluate: [policy, { ...parallel, scenarios: [episode] }],
  stress: [policy, { ...parallel, converter: fcTlbc, episodes: 1, seed: 1, limits: {} }],
  tune: [{ ...parallel, converter: fcTlbc, expert: {}, seed: 1, effort: 0.01 }],
  verify: [policy, parallel],
  specVerdict: [{ expert: [], policy: [] }],
  exportPolicy: [policy, { ...watch, format: "c", prefix: "a" }],
  spiceNetlist: [fcTlbc, episode, [0, 1], "out.txt"],
  switchingTradeoff: [fcTlbc, { ...watch, expert: {} }],
  reproduce: [{ ...study[0], studies: ["basic"] }],
  basicStudy: study,
  ablationStudy: study,
  sensitivityStudy: study,
  transferStudy: study,
  judgeClaims: [[], { mean: 20, low: 19, high: 21 }],
  runBenchmarks: [{ ...watch, policy, expert: undefined, suites: ["tail"], quick: true, peer: undefined }],
};
/** With no options, these would run in full. */
const LONG_BY_DEFAULT =
  /^(distillMany|evaluate|verify|stress|switchingTradeoff|reproduce|\w+Study|runBenchmarks)$/;

const WRONG = [undefined, null, 2, "text", true, {}, [null], [2], () => 2, new AbortController()];

/** Each way to put a wrong value in the place of an argument, an option, or an entry of a list. */
function* spoilt(name, args) {
  for (const [i, argument] of args.entries()) {
    const isPlain = argument !== fcTlbc && argument?.constructor === Object;
    for (const [k, wrong] of WRONG.entries()) {
      const isNoOptions = k < 2 || k === 5 || wrong instanceof AbortController;
      if (!(isPlain && isNoOptions && LONG_BY_DEFAULT.test(name)))
        yield [`argument ${i}`, wrong, args.with(i, wrong)];
      for (const key of isPlain ? Object.keys(argument) : [])
        if (key !== "onProgress") yield [key, wrong, args.with(i, { ...argument, [key]: wrong })];
    }
  }
}

/** What a call throws, unless it is an InputError. */
async function rawError(name, args) {
  try {
    await (await functions[name](...args))?.close?.();
  } catch (error) {
    if (!(error instanceof InputError) && error !== STOPPED) return error;
  }
}

test.each(Object.keys(functions))("%s throws nothing but an InputError", async (name) => {
  const faults = [];
  for (const [place, wrong, args] of spoilt(name, SOUND[name] ?? [undefined])) {
    const error = await rawError(name, args);
    if (error) faults.push(`${place} = ${JSON.stringify(wrong)}: ${error}`);
  }
  expect(faults).toEqual([]);
});

describe.each(Object.entries(SOUND).filter(([, args]) => args.at(-1).onProgress))("%s", (name, args) => {
  const call = async (options) => functions[name](...args.with(-1, { ...args.at(-1), ...options }));
  const mistakes = [
    ["onProgress", true],
    ["signal", new AbortController()],
    ["pool", 2],
    ["pool", { size: 0, run() {} }],
    ["store", "runs"],
  ].filter(([key]) => key in args.at(-1));

  test.each(mistakes)("names a wrong %s", async (key, wrong) => {
    const error = await call({ [key]: wrong }).catch((thrown) => thrown);
    expect(error).toBeInstanceOf(InputError);
    expect(error.message).toContain(`${key} must be`);
  });

  test("takes null for none", async () => {
    const nulls = mistakes.filter(([key]) => key !== "onProgress").map(([key]) => [key, null]);
    await expect(call(Object.fromEntries(nulls))).rejects.toBe(STOPPED);
  });
});

test("what a job reads after its first report is checked too", async () => {
  for (const wrong of WRONG) {
    await expect(learn.evaluate(policy, { scenarios: [wrong] })).rejects.toThrow(InputError);
    await expect(learn.distillMany([wrong])).rejects.toThrow(InputError);
  }
  const pool = { size: 1, run: async (job) => structuredClone(job) };
  await expect(learn.distillMany([{ ...training, ...watch }], { pool })).rejects.toThrow(
    /Put them in the options/,
  );
});

test("a field that could change with no effect cannot change", () => {
  const changes = [
    () => Object.assign(beam.settings, { horizon: 1 }),
    () => Object.assign(beam.settings.weights, { vo: 9 }),
    () => Object.assign(beam.settings.currentLimit, [0, 1]),
    () => Object.assign(beam, { settings: {} }),
    () => Object.assign(beam, { converter: expert.npcBuck }),
    () => Object.assign(policy.withGuard(), { guard: undefined }),
  ];
  for (const change of changes) expect(change).toThrow(/read only|not extensible/);
  const options = { currentLimit: [0, 20], weights: { vo: 1 } };
  expert.createExpert(fcTlbc, options);
  expect(Object.values(options).some(Object.isFrozen)).toBe(false);
});
