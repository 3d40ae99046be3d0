// Policy iteration by rollouts. Where the network's two best modes nearly tie, each is played out with the policy
// making all later choices, and the boundary between them moves towards the dearer one. It judges single decisions,
// so it serves networks of any size.

import { type Layer, Lookahead, type LookaheadSpec, type Penalty } from "@fcsmpc/core-as";
import { type AnyConverter, createSimulator, type Episode, type Trace } from "@fcsmpc/expert";
import {
  effectsIn,
  errorRows,
  gateChanges,
  modelOf,
  Random,
  slopesOf,
  sum,
  valvesOf,
} from "@fcsmpc/expert/internal";
import type { Job } from "../../jobs/pool.js";
import { parsePolicy } from "../../policy/file.js";
import { Policy } from "../../policy/policy.js";
import type { Refining } from "../../policy/recipe.js";
import { visit } from "../data/visit.js";
import { createTrainer } from "../network/engine.js";
import { samplesOf } from "../network/student.js";
import { specOf } from "./cases.js";
import { descend, flattened } from "./descent.js";
import type { Objective } from "./objective.js";
import { type Problem, runShards, SHARDS, type Shard, specWith } from "./problem.js";
import { SwitchingHold } from "./switching.js";

/** The episodes of a shard, and the share of their periods that is played out. */
const [EPISODES, CLOSEST] = [3, 0.15];
/** The policy's decisions in a step, for each period of an episode. The host's work counts as ten more. */
export const decisionsInAStep = (periods: number): number => SHARDS * EPISODES * (10 + 2 * CLOSEST * periods);
/** The first step's length, as a share of a weight's size. */
const RATE = 0.001;
/** An amp beyond a limit costs this many times the largest weight on a current. */
const LIMIT_WEIGHT = 100;

function penaltiesOf(converter: AnyConverter, { weights }: Objective): Penalty[] {
  const model = modelOf(converter);
  const { features, limits } = model;
  const weighted = (weight: number, terms: readonly number[], ends: readonly number[]): Penalty => ({
    terms: features.map((_, i) => Math.sqrt(weight) * (terms[i] ?? 0)),
    interval: [Math.sqrt(weight) * ends[0], Math.sqrt(weight) * ends[1]],
  });
  const heaviest = Math.max(...weights.filter((_, i) => features[i].unit === "A"));
  return [
    ...errorRows(model).map((row, i) => weighted(weights[i], row, [0, 0].fill(-row[features.length]))),
    ...limits.map(({ terms, interval }) => weighted(LIMIT_WEIGHT * heaviest, terms, interval)),
  ];
}

/** Unlike the expert, it predicts with the episode's true components. */
function lookaheadOf(policy: Policy, episode: Episode, objective: Objective, periods: number): LookaheadSpec {
  const { converter } = policy;
  const model = modelOf(converter);
  const { targets, rotation } = model;
  return {
    controller: specOf(policy),
    prediction: {
      slopes: slopesOf(model, "exact", episode.scale),
      targets,
      rotation,
      limits: [],
      valves: valvesOf(model, episode.scale),
    },
    penalties: penaltiesOf(converter, objective),
    switchingCosts: gateChanges(model).map((row) => row.map((count) => count * objective.switchingWeight)),
    delayed: effectsIn(converter, episode).delay > 0,
    periods,
  };
}

interface Tie {
  step: number;
  features: number[];
  modes: [best: number, second: number];
  margin: number;
}

/** The periods in which the two best scores lie closest. */
function closestTies(policy: Policy, trace: Trace, usable: number): Tie[] {
  const { signals } = trace.seen ?? trace;
  const columns = policy.featureNames.map((name) => signals[name]);
  const ties: Tie[] = [];
  for (let step = 1; step < usable; step++) {
    const features = columns.map((column) => column[step]);
    const logits = policy.logits(features);
    let [best, second] = logits[0] >= logits[1] ? [0, 1] : [1, 0];
    for (let mode = 2; mode < logits.length; mode++) {
      if (logits[mode] > logits[best]) [best, second] = [mode, best];
      else if (logits[mode] > logits[second]) second = mode;
    }
    const margin = logits[best] - logits[second];
    if (margin < Infinity) ties.push({ step, features, modes: [best, second], margin });
  }
  return ties.sort((a, b) => a.margin - b.margin).slice(0, CLOSEST * usable);
}

export const lookaheadJob: Job<Shard & { periods: number }, { gradient: Float32Array; gateChanges: number }> =
  {
    kind: "lookahead",
    async perform({ policy: file, layers, cases, objective, periods }) {
      const given = parsePolicy(file);
      const { converter, origin } = given;
      const policy = new Policy(converter, specWith(given, layers).layers, origin);
      const simulator = createSimulator(converter, policy);
      const changes = gateChanges(modelOf(converter));
      const terms = modelOf(converter).features.length;
      const [rows, labels, weights]: number[][] = [[], [], []];
      let switched = 0;
      for (const { episode } of cases) {
        const lookahead = new Lookahead(lookaheadOf(policy, episode, objective, periods));
        for (const { trace, usable } of visit(converter, simulator, episode)) {
          const picked = (trace.seen ?? trace).modes;
          for (let step = 1; step < picked.length; step++)
            switched += changes[picked[step - 1]][picked[step]] / picked.length;
          for (const { step, features, modes } of closestTies(policy, trace, usable)) {
            const start = features.slice(0, terms);
            const [kept, changed] = modes.map((mode) => lookahead.costOf(start, picked[step - 1], mode));
            // As a share of the cost, or the few transients would drown all else.
            const gain = (changed - kept) / (changed + kept) || 0;
            rows.push(...features, ...features);
            labels.push(...modes);
            // The two cross-entropies differ by just the margin between the two modes.
            weights.push(gain, -gain);
          }
        }
      }
      if (labels.length === 0) return { gradient: flattened(layers).fill(0), gateChanges: switched };
      const { featureNames, modeNames } = policy;
      const { scaling, recipe } = origin;
      const ties = {
        featureNames: [...featureNames],
        modeNames: [...modeNames],
        features: Float32Array.from(rows),
        labels: Uint8Array.from(labels),
      };
      const samples = samplesOf({ converter, scaling, isSymmetric: recipe.symmetry }, ties, () =>
        Float32Array.from(weights),
      );
      const trainer = await createTrainer(recipe.engine, layers, samples, recipe.symmetry);
      const gradient = flattened(trainer.gradient(Int32Array.from(labels.keys())).layers);
      trainer.dispose?.();
      return { gradient, gateChanges: switched };
    },
  };

/** An inverter's policy is held to the share `switching` of its expert's gate changes. */
export async function lookAhead(
  { setup, layers: start, fileOf, cases, objective: given, tick }: Problem,
  { lookahead: steps, periods, switching }: Refining,
): Promise<{ layers: Layer[]; objective: Objective }> {
  const random = new Random("lookahead", setup.seed);
  const policy = fileOf(start);
  const hold = new SwitchingHold(given);
  const layers = await descend(start, {
    steps,
    rate: RATE,
    async gradient(layers, step) {
      let wanted = 0;
      const parts = await runShards(setup, lookaheadJob, () => {
        const drawn = Array.from({ length: EPISODES }, () => cases[random.below(cases.length)]);
        for (const { expert } of drawn) wanted += switching * expert.gateChanges;
        return { policy, layers, objective: hold.objective, cases: drawn, periods };
      });
      if (modelOf(setup.expert.converter).rotation)
        hold.follow(sum(parts.map(({ gateChanges }) => gateChanges)), wanted);
      await tick((step + 1) / steps);
      return parts.map(({ gradient }) => gradient);
    },
  });
  return { layers, objective: hold.settled };
}
