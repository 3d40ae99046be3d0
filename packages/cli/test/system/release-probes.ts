// The slow probes of the second release. fixtures/second-release holds what these gave at that release.
import { execFileSync } from "node:child_process";
import { mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { fcTlbc, gridNpc, npcBuck, scenarios } from "@fcsmpc/expert";
import {
  createDataset,
  distill,
  evaluate,
  exportPolicy,
  pretrainedPolicy,
  stress,
  tune,
  verify,
} from "@fcsmpc/learn";
import { condensed, digest, frozen, frozenConfig, frozenPolicy } from "../second-release-probes.js";
import { fieldsOf } from "../support.js";

/** The fields that a command prints, whatever its verdict. `@/` stands for the folder of the frozen files. */
export async function fieldsPrinted({ fcsmpc }, command) {
  const words = command.split(" ").map((word) => (word.startsWith("@/") ? frozen(word.slice(2)) : word));
  const { stdout, stderr } = await fcsmpc(words, "--json");
  if (!stdout) throw new Error(stderr);
  return [...new Set(fieldsOf(JSON.parse(stdout)))];
}

/** The lines that a frozen C program prints, when it is compiled against an export of its frozen policy. */
export async function callerOutput({ path }, name, format) {
  const cwd = path(`${name}-${format}`);
  const { files } = await exportPolicy(frozenPolicy(`${name}.json`), { format });
  mkdirSync(cwd);
  for (const [file, text] of Object.entries(files)) writeFileSync(join(cwd, file), text);
  const sources = [frozen(`callers/${name}.c`), ...Object.keys(files).filter((file) => file.endsWith(".c"))];
  const flags = "-std=c99 -O1 -ffp-contract=off -Wall -Wextra -Werror -I. -o caller".split(" ");
  execFileSync("gcc", [...flags, ...sources], { cwd });
  return execFileSync(join(cwd, "caller"), { encoding: "utf8" }).trimEnd().split("\n");
}

const small = {
  hidden: [8],
  epochs: 8,
  data: { samples: 8000, stride: 5, heldOut: 1000 },
  dagger: { rounds: 2, budget: 600, epochs: 4, screened: 8 },
};

async function refined(converter, refine) {
  const { policy, accuracy, samples, history, rounds, refinement } = await distill({
    converter,
    recipe: { ...small, name: "best", refine },
  });
  const losses = digest(history.map(({ loss }) => loss));
  return { layers: policy.layers, accuracy, samples, losses, rounds, refinement };
}

async function tuned(name) {
  const { converter, expert } = await frozenConfig(name);
  return tune({ converter, expert, effort: 0.05 });
}

async function assessed(policy) {
  const episodes = [1, 2].map((seed) => scenarios.s3({ seed, duration: 4000 * policy.converter.period }));
  return { ...(await evaluate(policy, { scenarios: episodes })), verdict: await verify(policy) };
}

const probes = {
  "stress of the shipped buck": () => stress(pretrainedPolicy(npcBuck), { episodes: 5 }),
  "stress of phases.json": () => stress(frozenPolicy("phases.json").withGuard(), { episodes: 5 }),
  "stress of pmsm.json": () => stress(frozenPolicy("pmsm.json"), { episodes: 5 }),
  "tune of constant-power.yaml": () => tuned("constant-power.yaml"),
  "tune of lc-inverter.yaml": () => tuned("lc-inverter.yaml"),
  "evaluation of the shipped boost": async () => (await evaluate(frozenPolicy("shipped-boost.json"))).summary,
  "evaluation of phases.json": () => assessed(frozenPolicy("phases.json")),
  "evaluation of grid-lcl-hardware.json": () => assessed(frozenPolicy("grid-lcl-hardware.json")),
  "dataset of sepic.yaml on hardware": async () =>
    createDataset({ converter: (await frozenConfig("sepic.yaml", "hardware")).converter, recipe: small }),
  "recipe best on the boost": () => refined(fcTlbc, { episodes: 48, evolution: 6 }),
  "recipe best on grid-npc": () =>
    refined(gridNpc, { episodes: 24, lookahead: 15, periods: 16, evolution: 2 }),
};

/** Each probe by its name in learning.json. */
export const learningProbes = Object.fromEntries(
  Object.entries(probes).map(([name, probe]) => [name, async () => condensed(await probe())]),
);
