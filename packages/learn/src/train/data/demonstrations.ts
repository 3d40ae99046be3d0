import { InputError } from "@fcsmpc/expert";
import { type AnyExpert, Random } from "@fcsmpc/expert/internal";
import type { Tick } from "../../jobs/monitor.js";
import type { Parallel } from "../../jobs/pool.js";
import type { Recipe } from "../../policy/recipe.js";
import { concatenate, type Dataset, DatasetBuilder } from "./dataset.js";
import { EPISODE_STEPS, randomEpisodes } from "./episodes.js";
import { scatter } from "./scatter.js";
import { visitsOf } from "./visits.js";

/** Runs the expert on one stream of episodes until it has given `data.samples` samples. */
export async function demonstrate(
  expert: AnyExpert,
  data: Recipe["data"],
  stream: string,
  seed: number,
  tick: Tick,
  parallel: Parallel = {},
): Promise<Dataset> {
  const { converter } = expert;
  const scattered = Math.round(data.scattered * data.samples);
  const wanted = data.samples - scattered;
  const builder = new DatasetBuilder(expert, wanted);
  const episodes = randomEpisodes(converter, data, stream, seed);
  const random = new Random("stride", stream, seed);
  const needed = (): number => Math.ceil((wanted - builder.size) / Math.ceil(EPISODE_STEPS / data.stride));
  let [count, visited] = [0, 0];
  for await (const [run] of visitsOf(
    { converter, controller: expert.settings },
    episodes,
    needed,
    parallel,
  )) {
    const usable = run.labels.length;
    count++;
    visited += usable;
    if (count >= 20 && visited < (count * EPISODE_STEPS) / 4) {
      throw new InputError(
        `the expert cannot keep ${converter.name} within its ratings: check the design and the weights`,
      );
    }
    // A fixed stride could lock onto the switching pattern, so each sample falls anywhere within its own.
    const length = Math.floor(usable / data.stride);
    builder.add(
      run,
      Array.from({ length }, (_, i) => i * data.stride + random.below(data.stride)),
    );
    await tick(builder.size / wanted);
  }
  return concatenate(builder.build(), scatter(expert, scattered, new Random("scatter", stream, seed)));
}
