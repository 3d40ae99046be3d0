// What the second release added: inverters, netlists, loads of constant power, and the core's general loop.
// fixtures/second-release holds what these gave at that release, which is commit b41c299.
import { createHash } from "node:crypto";
import { readdirSync, readFileSync } from "node:fs";
import { Rollout } from "@fcsmpc/core-as";
import { createEnvironment, createExpert, modeNames, scenarios, simulate } from "@fcsmpc/expert";
import { parsePolicy } from "@fcsmpc/learn";
import { loadConfig } from "../dist/config/config.js";
import { fixture } from "./support.js";

export const frozen = (name) => fixture(`second-release/${name}`);
export const frozenPolicy = (name) => parsePolicy(readFileSync(frozen(`policies/${name}`), "utf8"));
export const frozenConfig = (name, preset) => loadConfig({ config: frozen(`configs/${name}`), preset });

/** Stands for a value that is too long to keep. Any digit changes it. */
export const digest = (value) =>
  createHash("sha256")
    .update(JSON.stringify(ArrayBuffer.isView(value) ? [...value] : value))
    .digest("hex")
    .slice(0, 10);

/** A value as a fixture holds it: its long lists are digests. Each field stands alone, so more may be added. */
export function condensed(value) {
  if (ArrayBuffer.isView(value) || (Array.isArray(value) && value.length > 64)) return digest(value);
  if (Array.isArray(value)) return value.map(condensed);
  if (value === null || typeof value !== "object") return JSON.parse(JSON.stringify(value) ?? "null");
  const fields = Object.entries(value).filter(([, inner]) => inner !== undefined);
  return Object.fromEntries(fields.map(([key, inner]) => [key, condensed(inner)]));
}

/** Longer than a chunk of the core, and with random steps and component errors. */
const episode = (converter, start, periods = 4500) =>
  scenarios.s3({ seed: 7, duration: periods * converter.period, start });

async function underExpert(name, preset) {
  const { converter, expert, recipe, seed } = await frozenConfig(name, preset);
  // A short horizon keeps it quick. The expert's own settings label the policies' runs.
  const controller = createExpert(converter, { ...expert, horizon: 3 });
  const run = simulate(converter, controller, episode(converter, preset ? "steady" : "cold"));
  return { ...(preset ? { hardware: converter.hardware } : { converter, expert, recipe, seed }), ...run };
}

function underPolicy(name) {
  const policy = frozenPolicy(name);
  const { converter } = policy;
  const teacher = createExpert(converter, policy.origin.expert);
  return {
    steps: simulate(converter, policy, episode(converter, "steady")),
    labelled: simulate(converter, policy.withGuard(), episode(converter, "cold", 500), { teacher }),
  };
}

/** A controller in JavaScript and an environment take the loop a period at a time. */
async function stepwise(name, preset) {
  const { converter, expert } = await frozenConfig(name, preset);
  const inner = createExpert(converter, { ...expert, horizon: 3 });
  const scripted = { featureNames: inner.featureNames, decide: (features) => inner.decide(features) };
  const scenario = episode(converter, "steady", 600);
  const modes = modeNames(converter).length;
  const environment = createEnvironment(converter);
  const steps = [[...environment.reset(scenario)]];
  for (let k = 0; k < 600; k++) {
    const { features, cost, done } = environment.step(((k * k) % 11) % modes);
    steps.push([...features, cost, done]);
    if (done) break;
  }
  return { scripted: simulate(converter, scripted, scenario), steps, metrics: environment.metrics() };
}

/** The core's general loop, on bare matrices: two legs that drive a current into a rotating source. */
function coreLoop() {
  const legs = [0, 1, 2, 3].map((mode) => [mode & 1, mode >> 1]);
  const axes = [0, 1];
  // The features are the current, its reference and the source, each as α and β, and then vin.
  const layout = { features: 7, states: 2, vectors: true, output: 0, reference: 2, source: 4, vin: 6 };
  const unit = (length, place, value = 1) => Array.from({ length }, (_, i) => (i === place ? value : 0));
  const rowsOf = (gates, source, vin) =>
    axes.map((axis) =>
      unit(7, axis, -0.002)
        .with(source + axis, -0.01)
        .with(vin, 0.01 * (gates[axis] - 0.5)),
    );
  const targets = axes.map((axis) => unit(6, axis));
  const limits = axes.map((axis) => ({ terms: unit(2, axis), interval: [-11, 11] }));
  const search = {
    kind: "exact",
    prediction: {
      slopes: legs.map((gates) => rowsOf(gates, 4, 6)),
      targets,
      rotation: { pairs: [2, 4], angle: 0.02 },
      limits,
    },
    weights: [1, 1],
    horizon: 2,
    beamWidth: 4,
    maxExpansions: 100,
    switchingCosts: legs.map((_, from) => legs.map((_, to) => (from === to ? 0 : 0.1))),
  };
  const pairs = legs.flatMap((from) => legs.map((to) => [from, to]));
  // While a leg switches, its diodes put it high if its current is not positive.
  const deadModes = pairs.flatMap(([from, to]) =>
    legs.map((isNegative) =>
      axes.reduce((mode, leg) => mode + ((from[leg] === to[leg] ? to : isNegative)[leg] << leg), 0),
    ),
  );
  const exact = { offset: 0, noise: 0, step: 0, lowest: 0, highest: 0 };
  const noisy = { offset: 0.02, noise: 0.05, step: 1 / 64, lowest: -256, highest: 256 };
  const segment = { conductance: 0, sink: 0, frequency: 50, quadrature: 0 };
  const rollout = new Rollout(layout, 4, search, { ...search, kind: "beam", horizon: 1 });
  const runWith = (hardware, deadShare) => {
    rollout.start({
      circuit: {
        rates: legs.map((gates) => rowsOf(gates, 2, 4)),
        sourceCurrent: legs.map(([a, b]) => [a - 0.5, b - 0.5, 0, 0, 0, 0, 0]),
        outputs: legs.map(() => axes.map((axis) => unit(7, axis))),
        deadShare,
        jumps: [0, 0],
      },
      yardsticks: { targets, bounds: [100, 100], band: 0.05, rippleFrom: 100, limits },
      hardware: { noiseSeed: [1, 2], legCurrents: axes.map((axis) => unit(2, axis)), ...hardware },
      references: { oscillator: { anglePerHertz: 0.0004, cos: 0.6, sin: 0.8 } },
      state: [1, -2],
      segments: [
        { ...segment, start: 0, vin: 200, direct: 10, source: 50 },
        { ...segment, start: 250, vin: 180, direct: -5, quadrature: 3, frequency: 55, source: 40 },
      ].values(),
    });
    const chunks = [200, 300].map((periods) => {
      rollout.prepare(periods);
      return condensed({ isBounded: rollout.run(), ...rollout.recorded() });
    });
    return { chunks, sums: rollout.sums(), end: rollout.plantState(), counts: rollout.counts() };
  };
  return {
    ideal: runWith({ sensors: Array(7).fill(exact), delayed: false }),
    hardware: runWith(
      {
        sensors: [noisy, noisy, exact, exact, noisy, noisy, noisy],
        deadModes,
        switchingLosses: pairs.flatMap(([from, to]) => axes.map((leg) => (from[leg] === to[leg] ? 0 : 0.5))),
        delayed: true,
      },
      0.05,
    ),
  };
}

const configs = readdirSync(frozen("configs")).filter((name) => name.endsWith(".yaml"));
const withPresets = (label, names, probe) =>
  names.flatMap((name) => [
    [`${label}${name}`, () => probe(name)],
    [`${label}${name} on hardware`, () => probe(name, "hardware")],
  ]);

/** Each probe by its name in results.json. */
export const loopProbes = Object.fromEntries(
  [
    ["the core's loop", coreLoop],
    ...withPresets("", configs, underExpert),
    ...withPresets(
      "stepping ",
      ["grid-lcl.yaml", "lc-inverter.yaml", "phases.yaml", "constant-power.yaml"],
      stepwise,
    ),
    ...readdirSync(frozen("policies")).map((name) => [name, () => underPolicy(name)]),
  ].map(([name, probe]) => [name, async () => condensed(await probe())]),
);

/** The checks that the second release read from the samples alone. They now judge the waveform between them too. */
const CORRECTED = /^(band|meanError|balance|sharing|interleaving|current|overshoot|dip|settling|swing)$/;

/** A result, in which those checks are left only as their names. */
export function uncorrected(value) {
  if (Array.isArray(value)) return value.map(uncorrected);
  if (value === null || typeof value !== "object") return value;
  const checksOf = (checks) => ({
    names: [...new Set(checks.map(({ name }) => name))].filter((name) => name !== "swing"),
    kept: checks.filter(({ name }) => !CORRECTED.test(name)),
  });
  return Object.fromEntries(
    Object.entries(value).map(([key, inner]) => [
      key,
      key === "checks" ? checksOf(inner) : uncorrected(inner),
    ]),
  );
}
