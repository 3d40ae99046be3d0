// Evolution strategies: the slope of the loss, from pairs of runs with all weights moved in opposite directions.
// It sees whole episodes, so it can mend a rare bad one. Its work grows with the number of weights.
import type { Layer } from "@fcsmpc/core-as";
import { mean, Random, sum } from "@fcsmpc/expert/internal";
import type { Job } from "../../jobs/pool.js";
import { parsePolicy } from "../../policy/file.js";
import type { Refining } from "../../policy/recipe.js";
import { leanSimulatorOf, lossesIn } from "./cases.js";
import { descend, flattened, shapedLike, sizesOf } from "./descent.js";
import { lossOf, type Objective, type RefinementCase } from "./objective.js";
import { type Problem, runShards, SHARDS, type Shard, specWith } from "./problem.js";
import { SwitchingHold } from "./switching.js";

/** The episodes of a shard, and the pairs of runs in each. */
const [EPISODES, PAIRS] = [16, 4];
export const RUNS_IN_A_STEP = SHARDS * EPISODES * PAIRS * 2;
/** How far a weight is moved, and the first step's length, as shares of its size. */
const [REACH, RATE] = [0.01, 0.007];

/**
 * A pair's vote. Most differ by a percent or so, and those few that fall into another limit cycle would drown them.
 * So each has about one vote, and only a large difference has more.
 */
const voteOf = (rise: number): number => rise / (Math.abs(rise) + 0.03) + 0.3 * rise;

/** After so many steps all cases are run. Until the next time, this share of the episodes comes from the worst few. */
const HARD = { every: 25, share: 0.12, cases: 0.02 };

export const evolutionJob: Job<Shard & { key: number[] }, { gradient: Float64Array; gateChanges: number }> = {
  kind: "evolution",
  perform({ policy: file, layers, cases, objective, key }) {
    const policy = parsePolicy(file);
    const [simulator, loss] = [leanSimulatorOf(policy), lossOf(policy.converter, objective)];
    const [centre, sizes] = [flattened(layers), sizesOf(layers)];
    const random = new Random("evolution", ...key);
    const gradient = new Float64Array(centre.length);
    let gateChanges = 0;
    for (const { episode, expert } of cases) {
      for (let pair = 0; pair < PAIRS; pair++) {
        const signs = centre.map(() => 2 * random.below(2) - 1);
        const [up, down] = [REACH, -REACH].map((reach) => {
          const moved = centre.map((value, i) => value + reach * signs[i] * sizes[i]);
          simulator.use(specWith(policy, shapedLike(layers, moved)));
          const run = simulator.run(episode);
          gateChanges += (run ?? expert).gateChanges / (2 * PAIRS);
          return loss(run, expert);
        });
        const vote = voteOf(up - down);
        for (let i = 0; i < signs.length; i++) gradient[i] += vote * signs[i];
      }
    }
    return { gradient, gateChanges };
  },
};

/**
 * The layers with the least mean loss over all the cases, of those that it ran on them. With symmetry, it holds the
 * switching as the lookahead does. The losses of different steps then cannot be compared, and it gives the last layers.
 */
export async function evolve(
  { setup, layers: start, fileOf, cases, objective, tick }: Problem,
  { evolution: steps, switching }: Refining,
): Promise<{ layers: Layer[]; objective: Objective }> {
  const { seed, recipe } = setup;
  const hold = new SwitchingHold(objective);
  const random = new Random("evolution", seed);
  const policy = fileOf(start);
  let [hard, best] = [cases, { layers: start, loss: Infinity }];
  async function review(layers: Layer[]): Promise<void> {
    const losses = await lossesIn(setup, fileOf(layers), cases, hold.objective);
    const order = [...cases.keys()].sort((a, b) => losses[b] - losses[a]);
    hard = order.slice(0, Math.ceil(HARD.cases * cases.length)).map((i) => cases[i]);
    if (mean(losses) < best.loss) best = { layers, loss: mean(losses) };
  }
  function draw(): RefinementCase {
    const from = random.uniform() < HARD.share ? hard : cases;
    return from[random.below(from.length)];
  }
  const last = await descend(start, {
    steps,
    rate: RATE,
    async gradient(layers, step) {
      if (step % HARD.every === 0) await review(layers);
      let wanted = 0;
      const parts = await runShards(setup, evolutionJob, (shard) => {
        const drawn = Array.from({ length: EPISODES }, draw);
        for (const { expert } of drawn) wanted += switching * expert.gateChanges;
        return { policy, layers, objective: hold.objective, cases: drawn, key: [seed, step, shard] };
      });
      if (recipe.symmetry) hold.follow(sum(parts.map(({ gateChanges }) => gateChanges)), wanted);
      await tick((step + 1) / steps);
      return parts.map(({ gradient }) => gradient);
    },
  });
  if (recipe.symmetry) return { layers: last, objective: hold.settled };
  await review(last);
  return { layers: best.layers, objective };
}
