import { execFileSync, spawn } from "node:child_process";
import {
  closeSync,
  mkdtempSync,
  openSync,
  readFileSync,
  readSync,
  rmSync,
  writeFileSync,
  writeSync,
} from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import {
  converterNamed,
  createExpert,
  defineConverter,
  fcTlbc,
  gridLcl,
  gridNpc,
  npcBuck,
  npcDrive,
  readNetlist,
  scenarios,
  simulate,
} from "@fcsmpc/expert";
import { modelOf, PHASES } from "@fcsmpc/expert/internal";
import { afterAll } from "vitest";
import { parse } from "yaml";
import { toFixed } from "../../src/export/c/q16.js";
import { rowsOf } from "../../src/export/rollouts.js";
import { compactPolicy, distill, exportPolicy, parsePolicy, pretrainedPolicy } from "../../src/index.js";
import { small } from "../support.js";

const stored = (path) => parsePolicy(readFileSync(new URL(path, import.meta.url), "utf8"));
const hostile = 'a */ b /* ??/ "\\ $_x é';

/** Two states, two modes, no gates, and names that would break C. */
const oddBuck = defineConverter({
  name: hostile,
  period: "5us",
  components: { L: "100uH", C: "220uF" },
  vref: 12,
  nominal: { vin: 48, R: 1.2 },
  outerLoop: { feedforward: false },
  states: [
    { name: "int", unit: "A", storage: "L" },
    { name: "v", unit: "V", storage: "C" },
  ],
  modes: [0, 1].map((on) => ({
    name: `${hostile} ${on}`,
    equations: { int: { vin: on, v: -1 }, v: { int: 1, io: -1 } },
  })),
});

export const policies = {
  "the default policy": async () => stored("../../../bench/policies/fast.json"),
  "the paper's network": async () => stored("../../../bench/policies/paper.json"),
  "the shipped buck, guarded": async () => pretrainedPolicy(npcBuck).withGuard(),
  "a guarded policy that reads the previous mode": async () => stored("../fixtures/policy-v1-hardware.json"),
  "a deep policy": async () =>
    (await distill({ converter: fcTlbc, recipe: { ...small, hidden: [12, 9] } })).policy,
  "a converter with odd names": async () =>
    (await distill({ converter: oddBuck, recipe: small })).policy.withGuard(),
};

const designOf = ({ converter, expert: _, ...design }) =>
  defineConverter(design, converter && converterNamed(converter));

export const example = (name, changes = {}) =>
  designOf({
    ...parse(readFileSync(new URL(`../../../../examples/configs/${name}.yaml`, import.meta.url), "utf8")),
    ...changes,
  });

/** A buck whose diode blocks at light load, with a set-point at run time, a soft start and all three trips. */
export function adjustableBuck() {
  const text = readFileSync(new URL("../fixtures/designs/light-load-diode.cir", import.meta.url), "utf8");
  const roles = { input: "Vin", load: "Rload", pairs: { a: ["S1", "D1"] } };
  return defineConverter({
    ...readNetlist(text, roles, { vref: 5, period: 2e-6 }).design,
    ranges: { vin: [10, 14], R: [5, 50], vref: [3.3, 6] },
    softStart: "2 ms",
    protection: { overVoltage: 7, underVoltage: 8, overCurrent: 3 },
  });
}

export const rough = async (converter, dagger) =>
  (await distill({ converter, recipe: { ...small, dagger: { ...small.dagger, ...dagger } } })).policy;

/** The frozen policy of an example with a link, a grid or a machine. */
export const installed = (name) => stored(`../fixtures/policy-v3-${name}.json`);

const design = (name) =>
  defineConverter(parse(readFileSync(new URL(`../fixtures/designs/${name}.yaml`, import.meta.url), "utf8")));
const search = (converter, horizon, more) => createExpert(converter, { search: "exact", horizon, ...more });

/** Between them they have all that a search's C can have. */
export const searches = {
  "the boost, N = 1": () => search(fcTlbc, 1),
  "the boost, N = 2, with a delay and a penalty": () =>
    search(defineConverter({ preset: "hardware" }, fcTlbc), 2, { switchingWeight: 0.1 }),
  "the boost, a beam of N = 3 and K = 3": () =>
    search(fcTlbc, 3, { search: "beam", beamWidth: 3, weights: { vo: 0.05 } }),
  "a diode buck with its delay, N = 3": () =>
    search(defineConverter({ hardware: { delay: 1 } }, adjustableBuck()), 3),
  "two phases, N = 2": () => search(design("two-phase-bus"), 2),
  "grid-lcl, N = 2": () => search(gridLcl, 2),
  "a floating midpoint, N = 2": () => search(example("npc-link"), 2),
  "a frequency that varies, N = 1": () => search(example("pmsm"), 1),
  "traction, N = 2": () => search(example("traction"), 2, { switchingWeight: 25 }),
  "induction with its delay, N = 1": () => search(example("induction", { hardware: { delay: 1 } }), 1),
};

export const inverterPolicies = {
  "grid-lcl": async () => pretrainedPolicy(gridLcl).withoutGuard(),
  "grid-npc, guarded": async () => pretrainedPolicy(gridNpc).withGuard(),
  "npc-drive": async () => pretrainedPolicy(npcDrive).withoutGuard(),
  "compact grid-lcl": async () => compactPolicy(gridLcl),
  "compact grid-npc, guarded": async () => compactPolicy(gridNpc).withGuard(),
};

/** The fields of an inverter's `fcsmpc_inputs`, in order, for these features. */
export function inputsOf({ converter }, z, setPoint, rotorAngle = 0) {
  const { features, layout } = modelOf(converter);
  const measured = features.flatMap(({ name, unit }, i) => {
    if (!name.endsWith("Alpha") || i === layout.reference || (converter.flux && i === layout.source))
      return [];
    return unit === "Wb" ? [z[i], z[i + 1]] : PHASES.map(([x, y]) => x * z[i] + y * z[i + 1]);
  });
  return [
    ...measured,
    z[layout.vin],
    ...setPoint,
    ...(layout.frequency === undefined ? [] : [z[layout.frequency]]),
    ...(converter.flux ? [Math.cos(rotorAngle), Math.sin(rotorAngle)] : []),
  ];
}

/** Rows as the C takes them. Values from the place `plain` on are indices. */
export const encoded = (format, rows, plain = Infinity) =>
  format === "c"
    ? Float32Array.from(rows.flatMap((row) => [...row]))
    : Int32Array.from(
        rows.flatMap((row) => Array.from(row, (value, i) => (i < plain ? toFixed(value) : value))),
      );

let pipes = 0;

/** Calls `use` with a function that runs one step of the built harness. Named pipes, as the simulator waits for each answer. */
export function withSteps({ run, cwd }, use) {
  const [inward, outward] = [`in${pipes}`, `out${pipes++}`];
  run(`mkfifo ${inward} ${outward}`);
  spawn("sh", ["-c", `./harness step <${inward} >${outward}`], { cwd, stdio: "ignore" });
  const [to, from] = [openSync(join(cwd, inward), "w"), openSync(join(cwd, outward), "r")];
  const answer = new Int8Array(1);
  try {
    return use((bytes) => {
      writeSync(to, bytes);
      return readSync(from, answer) === 1 ? answer[0] : Number.NaN;
    });
  } finally {
    for (const descriptor of [to, from]) closeSync(descriptor);
  }
}

/** 100,000 states of the policy's closed loop, from cold starts. */
export const rolloutStates = (policy) =>
  [1, 2, 3, 4, 5].flatMap((seed) => {
    const scenario = scenarios.s3({ seed, start: "cold", duration: 20_000 * policy.converter.period });
    return rowsOf(simulate(policy.converter, policy, scenario).trace, policy.featureNames.length);
  });

/** Expects the policy's own mode in every state but near-ties. Returns those that are neither. */
export function departures(policy, states, modes) {
  return states.filter((z, row) => {
    if (policy.decide(z) === modes[row]) return false;
    const logits = policy.logits(z);
    return !(Math.abs(logits[policy.decide(z)] - logits[modes[row]]) < 5e-3);
  });
}

const scratch = mkdtempSync(join(tmpdir(), "fcsmpc-export-"));
afterAll(() => rmSync(scratch, { recursive: true, force: true }));

export const firmware = (name) => fileURLToPath(new URL(`firmware/${name}`, import.meta.url));

/** An export in a new folder, and a way to run a tool there. */
export async function exported(policy, options) {
  const report = await exportPolicy(policy, options);
  const cwd = mkdtempSync(join(scratch, "export-"));
  for (const [name, contents] of Object.entries(report.files)) writeFileSync(join(cwd, name), contents);
  function run(command, { more = [], input = undefined } = {}) {
    const [program, ...args] = command.split(" ");
    return execFileSync(program, [...args, ...more], {
      cwd,
      input,
      maxBuffer: 1e9,
      timeout: 120_000,
      stdio: "pipe",
    });
  }
  return { ...report, cwd, run };
}
