// What a program can see of fcsmpc. fixtures/release holds what these gave at the release.
import { readdirSync, readFileSync } from "node:fs";
import { Decider, Rollout } from "@fcsmpc/core-as";
import { createExpert, fcTlbc, gridLcl, scenarios, simulate } from "@fcsmpc/expert";
import { parsePolicy, pretrainedPolicy } from "@fcsmpc/learn";
import { loadConfig } from "../dist/config/config.js";
import { createProgram } from "../dist/program.js";
import { fixture } from "./support.js";

const ENTRIES = {
  "core-as": "core-as/dist/index",
  expert: "expert/dist/index",
  learn: "learn/dist/index",
  "learn/node": "learn/dist/node",
  bench: "bench/dist/index",
  "bench/waveforms": "bench/dist/waveforms/index",
};

function membersOf(value) {
  const inherited = Object.getPrototypeOf(value);
  return inherited ? [...Object.getOwnPropertyNames(value), ...membersOf(inherited)] : [];
}

/** Every exported name, types included, and the members of the objects that users hold. */
export async function exportedNames() {
  const names = Object.entries(ENTRIES).flatMap(([entry, path]) => {
    const text = readFileSync(new URL(`../../${path}.d.ts`, import.meta.url), "utf8");
    const listed = [...text.matchAll(/^export (?:type )?\{([^}]*)\}/gm)].flatMap(([, list]) =>
      list.split(","),
    );
    const declared = [...text.matchAll(/^export (?:declare )?\w+ (\w+)/gm)].map(([, name]) => name);
    return [...listed, ...declared]
      .filter((name) => name.trim())
      .map((name) => `${entry}: ${name.trim().split(" ").at(-1)}`);
  });
  const [core, expert] = [await import("@fcsmpc/core-as"), await import("@fcsmpc/expert")];
  const objects = {
    ...Object.fromEntries(
      ["Batch", "Decider", "FusedTrainer", "Lookahead", "Rollout"].map((name) => [
        name,
        core[name].prototype,
      ]),
    ),
    LIMITS: core.LIMITS,
    scenarios,
    converter: fcTlbc,
    expert: createExpert(fcTlbc),
    "expert.settings": createExpert(fcTlbc).settings,
    policy: pretrainedPolicy(fcTlbc),
    simulator: expert.createSimulator(fcTlbc, createExpert(fcTlbc)),
    environment: expert.createEnvironment(fcTlbc),
    inverter: gridLcl,
    "inverter's expert": createExpert(gridLcl),
    "inverter's expert.settings": createExpert(gridLcl).settings,
    "inverter's policy": pretrainedPolicy(gridLcl),
    "policy.origin": pretrainedPolicy(fcTlbc).origin,
    "reference expert": expert.createReferenceExpert(fcTlbc),
    ADAM: core.ADAM,
  };
  const members = Object.entries(objects).flatMap(([name, value]) =>
    membersOf(value).map((member) => `${name}.${member}`),
  );
  return [...new Set([...names, ...members])].sort();
}

/** Every command, with each of its flags and each value that a flag or an argument lists. */
export const flags = () =>
  createProgram().commands.flatMap((command) => [
    command.name(),
    ...[...command.options, ...command.registeredArguments].flatMap(({ long, required, argChoices = [] }) =>
      [required && long ? "VALUE" : "", ...argChoices].map((value) =>
        [command.name(), long, value].filter(Boolean).join(" "),
      ),
    ),
  ]);

const filesIn = (folder) =>
  readdirSync(fixture(`release/${folder}`)).map((name) => [name, fixture(`release/${folder}/${name}`)]);

function outcomeOf(converter, controller, start) {
  const scenario = scenarios.s3({ seed: 7, duration: 6000 * converter.period, start });
  const { trace, ...outcome } = simulate(converter, controller, scenario);
  return { ...outcome, lastModes: trace.modes.subarray(-60).join(" "), columns: Object.keys(trace.signals) };
}

/** The core's own classes, on bare matrices: a buck under a short search. */
function coreProgram() {
  const rates = [0, 1].map((gate) => [
    [0, -0.02, 0.02 * gate, 0],
    [0.1, 0, 0, -0.1],
  ]);
  const targets = [
    { constant: 0, perVin: 0, perIref: 1 },
    { constant: 12, perVin: 0, perIref: 0 },
  ];
  const currentLimit = [-2, 8];
  const search = {
    kind: "exact",
    rates,
    targets,
    weights: [1, 0.1],
    currentLimit,
    horizon: 3,
    beamWidth: 4,
    maxExpansions: 100,
  };
  const rollout = new Rollout(2, 2, search, { ...search, kind: "beam", horizon: 1 });
  rollout.start({
    plant: {
      rates,
      sourceCurrent: [
        [0, 0, 0, 0],
        [1, 0, 0, 0],
      ],
      outputVoltage: rates.map(() => [0, 1, 0, 0]),
      jumps: [0, 0],
    },
    tally: {
      targets,
      bounds: [100, 1000],
      band: 0.02,
      rippleFrom: 100,
      currentLimit,
      voltageBand: [11.5, 12.5],
    },
    outerLoop: {
      reference: 12,
      kp: 0.5,
      kiPerPeriod: 0.01,
      lowest: 0,
      highest: 6,
      perIo: 1,
      perIoOverVin: 0,
      integral: 0,
    },
    state: [0, 0],
    segments: [
      { start: 0, vin: 30, conductance: 0.2, sink: 0 },
      { start: 200, vin: 24, conductance: 0.1, sink: 1 },
    ].values(),
  });
  rollout.prepare(400);
  const isBounded = rollout.run();
  const { features, modes, labels } = rollout.recorded();
  const decided = new Decider(search, ["iL", "vo", "iref", "vin", "io"]).decideRows(features).join("");
  return {
    isBounded,
    modes: modes.join(""),
    labels: labels.join(""),
    decided,
    lastRow: [...features.subarray(-5)],
    sums: rollout.sums(),
    end: rollout.plantState(),
  };
}

/**
 * What each frozen config resolves to, and how its expert and each frozen policy control.
 * `spelt` has settings to add to a config, by its name.
 */
export async function results(spelt = {}) {
  const found = { core: coreProgram() };
  for (const [name, config] of filesIn("configs")) {
    const { converter, expert, recipe, seed } = await loadConfig({ config }, spelt[name]);
    found[name] = {
      converter,
      expert,
      recipe,
      seed,
      ...outcomeOf(converter, createExpert(converter, expert), "cold"),
    };
  }
  for (const [name, path] of filesIn("policies")) {
    const policy = parsePolicy(readFileSync(path, "utf8"));
    found[name] = outcomeOf(policy.converter, policy, "steady");
  }
  return JSON.parse(JSON.stringify(found));
}
