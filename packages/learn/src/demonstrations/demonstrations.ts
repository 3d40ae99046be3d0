import { createSimulator, InputError } from "@fcsmpc/expert";
import type { AnyExpert } from "@fcsmpc/expert/internal";
import { Random } from "@fcsmpc/expert/internal";
import { concatenate, type Dataset, DatasetBuilder } from "../data/dataset.js";
import { EPISODE_STEPS, randomEpisodes } from "../data/episodes.js";
import { visit } from "../data/visit.js";
import type { Tick } from "../progress/monitor.js";
import type { Recipe } from "../recipe.js";
import { scatter } from "./scatter.js";

/** Runs the expert on one stream of episodes until it has given `data.samples` samples. */
export async function demonstrate(
  expert: AnyExpert,
  data: Recipe["data"],
  stream: string,
  seed: number,
  tick: Tick,
): Promise<Dataset> {
  const { converter } = expert;
  const simulator = createSimulator(converter, expert);
  const scattered = Math.round(data.scattered * data.samples);
  const wanted = data.samples - scattered;
  const builder = new DatasetBuilder(expert, wanted);
  const episodes = randomEpisodes(converter, data, stream, seed);
  const random = new Random("stride", stream, seed);
  for (let count = 1, visited = 0; builder.size < wanted; count++) {
    const [{ trace, usable }] = visit(converter, simulator, episodes.next().value);
    visited += usable;
    if (count >= 20 && visited < (count * EPISODE_STEPS) / 4) {
      throw new InputError(
        `the expert cannot keep ${converter.name} within its ratings: check the design and the weights`,
      );
    }
    // A fixed stride could lock onto the switching pattern, so each sample falls anywhere within its own.
    const length = Math.floor(usable / data.stride);
    builder.add(
      trace,
      Array.from({ length }, (_, i) => i * data.stride + random.below(data.stride)),
    );
    await tick(builder.size / wanted);
  }
  return concatenate(builder.build(), scatter(expert, scattered, new Random("scatter", stream, seed)));
}
