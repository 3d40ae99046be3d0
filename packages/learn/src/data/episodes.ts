import type { Converter, Episode, Interval } from "@fcsmpc/expert";
import {
  nominalProfile,
  Random,
  randomBuild,
  randomProfile,
  steadyState,
  stillInputs,
} from "@fcsmpc/expert/internal";
import type { Recipe } from "../recipe.js";

/** Many short episodes cover more ground than a few long ones: 20 ms each at 20 µs, with a step every 5 ms. */
export const EPISODE_STEPS = 1000;
const LEVELS = 4;

/** The converter with its ranges drawn in towards the nominal point. */
function narrowed(converter: Converter, intensity: number): Converter {
  const { nominal, ranges } = converter;
  const around = (centre: number, [low, high]: Interval): Interval => [
    centre + intensity * (low - centre),
    centre + intensity * (high - centre),
  ];
  const [vin, R] = [around(nominal.vin, ranges.vin), around(nominal.R, ranges.R)];
  return { ...converter, ranges: { vin, R, components: intensity * ranges.components } };
}

/**
 * The episode with its inner states off their targets, by up to the share `most`. A policy that has never
 * seen a large imbalance may hold on to one for ever, once a load dump has caused it.
 */
function unbalanced(converter: Converter, episode: Episode, most: number, random: Random): Episode {
  const size = most * random.uniform();
  const isInner = (i: number): boolean => i > 0 && i < converter.states.length - 1;
  const start = steadyState(converter, episode.profile).map((value, i) =>
    isInner(i) ? value * (1 + random.uniform(-size, size)) : value,
  );
  return { ...episode, start };
}

/** As in a stress test, but short: steps between the ends of the ranges, or near them, on components near the ends of theirs. */
export function harshEpisode(converter: Converter, random: Random): Episode {
  const { ranges, components, period } = converter;
  function nearAnEnd([low, high]: Interval): number {
    const u = random.uniform(-1, 1);
    return (u < 0 ? high : low) + u * u * u * (high - low);
  }
  const still = stillInputs(converter);
  // Where the current stands still, an error stays as long as the policy lets it. Random inputs are seldom that near.
  const hardInput = (): number =>
    still.length > 0 && random.uniform() < 0.3
      ? still[random.below(still.length)] + 0.005 * (ranges.vin[1] - ranges.vin[0]) * random.uniform(-1, 1)
      : nearAnEnd(ranges.vin);
  const duration = EPISODE_STEPS * period;
  // Half never step, as a step would free a policy that is stuck, and hide it.
  const levels = random.uniform() < 0.5 ? 1 : LEVELS;
  const t = Array.from({ length: levels }, (_, level) => (level * duration) / levels);
  const episode: Episode = {
    name: "harsh",
    duration,
    start: random.below(5) === 0 ? "cold" : "steady",
    profile: { t, vin: t.map(hardInput), R: t.map(() => nearAnEnd(ranges.R)) },
    ...randomBuild(converter, random),
    scale: Object.fromEntries(
      Object.keys(components)
        .sort()
        .map((name) => [name, 1 + nearAnEnd([-ranges.components, ranges.components])]),
    ),
    noiseSeed: random.below(2 ** 32),
  };
  return episode.start === "steady" && random.uniform() < 0.3
    ? unbalanced(converter, episode, 1, random)
    : episode;
}

/**
 * The endless domain-randomized episodes of one stream, such as "train" or "test". Streams share no
 * episode with each other, or with the scenarios s2 and s3.
 */
export function* randomEpisodes(
  converter: Converter,
  data: Recipe["data"],
  stream: string,
  seed: number,
): Generator<Episode, never> {
  const { period } = converter;
  const domain = narrowed(converter, data.intensity);
  const duration = EPISODE_STEPS * period;
  for (let index = 0; ; index++) {
    const random = new Random("episode", stream, seed, index);
    const noiseSeed = converter.hardware && new Random("noise of", stream, seed, index).below(2 ** 32);
    // Multiples of irrational numbers spread evenly, so that even a few episodes keep the shares.
    const subset = (0.9 + index * (Math.SQRT2 - 1)) % 1;
    const start = (0.5 + (index * (Math.sqrt(5) - 1)) / 2) % 1 < data.coldStarts ? "cold" : "steady";
    if (subset < data.nominal) {
      // The nominal steps come at varied times, or all these episodes would be one.
      const profile = nominalProfile(converter, (random.uniform(0.5, 1.1) * duration) / (LEVELS + 1));
      yield { name: "nominal", duration, start, profile, noiseSeed };
      continue;
    }
    if (data.harsh > 0 && random.uniform() < data.harsh) {
      yield harshEpisode(domain, random);
      continue;
    }
    const levels = random.uniform() < data.steady ? 1 : LEVELS;
    const profile = randomProfile(domain, random, levels, duration / levels);
    const episode: Episode =
      subset < data.nominal + data.operatingPoint
        ? { name: "operating-point", duration, start, profile, noiseSeed }
        : { name: "parameter", duration, start, profile, noiseSeed, ...randomBuild(domain, random) };
    yield start === "steady" && random.uniform() < data.unbalanced
      ? unbalanced(converter, episode, 0.4, random)
      : episode;
  }
}

/** In s. */
export const durationOf = (episodes: readonly Episode[]): number =>
  episodes.reduce((sum, { duration }) => sum + duration, 0);
