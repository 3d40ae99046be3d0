import type { AnyConverter, Episode, Interval } from "@fcsmpc/expert";
import {
  type Condition,
  componentNames,
  conditionsOf,
  episodeOf,
  firstPoint,
  hintsOf,
  initialState,
  modelOf,
  NO_LOAD,
  nominalProfile,
  Random,
  randomBuild,
  randomProfile,
  SAG,
  withinEnvelope,
} from "@fcsmpc/expert/internal";
import type { Recipe } from "../../policy/recipe.js";

/** Many short episodes cover more ground than a few long ones: 20 ms each at 20 µs, with a step every 5 ms. */
export const EPISODE_STEPS = 1000;
const LEVELS = 4;

/** The converter with its ranges drawn in towards the nominal point. */
function narrowed(converter: AnyConverter, intensity: number): AnyConverter {
  const ranges = conditionsOf(converter).map(({ name, nominal, range }) => [
    name,
    range.map((end) => nominal + intensity * (end - nominal)),
  ]);
  return Object.freeze({
    ...converter,
    ranges: {
      ...converter.ranges,
      ...Object.fromEntries(ranges),
      components: intensity * converter.ranges.components,
    },
  });
}

/** A flux follows its current within a few percent, and the bridge could not make the voltage for much more. */
const FLUX_SHARE = 0.1;
/** A midpoint rests at 0, so it strays by this share of its rating. */
const MIDPOINT_SHARE = 0.3;

/**
 * The episode with its inner states off their targets, by up to the share `most`. A policy that has never
 * seen a large imbalance may hold on to one for ever, once a load dump has caused it.
 */
function unbalanced(converter: AnyConverter, episode: Episode, most: number, random: Random): Episode {
  const size = most * random.uniform();
  const { features, layout, legs } = modelOf(converter);
  const isInner = (i: number): boolean =>
    features[i].quantity !== features[layout.output].quantity &&
    legs.every(({ current }) => current[i] === 0);
  const start = initialState(converter, episodeOf(converter, episode)).map((value, i) => {
    if (!isInner(i)) return value;
    const share = (features[i].unit === "Wb" ? FLUX_SHARE : 1) * random.uniform(-size, size);
    return features[i].isSigned ? share * MIDPOINT_SHARE * features[i].rating : value * (1 + share);
  });
  return { ...episode, start };
}

/** A soft start may last far longer than an episode. So most cold ones begin somewhere on its ramp, with each state on its target. */
function alongTheRamp(converter: AnyConverter, episode: Episode, random: Random): Episode {
  const { layout, steadyFeatures } = modelOf(converter);
  if (layout.vref === undefined || episode.start !== "cold" || random.below(3) === 0) return episode;
  const checked = episodeOf(converter, episode);
  const point = firstPoint(converter, checked);
  const [from, to] = [initialState(converter, checked)[layout.output], steadyFeatures(point)[layout.vref]];
  const start = steadyFeatures({ ...point, direct: from + (to - from) * random.uniform(0.05, 1) });
  return { ...episode, start: start.slice(0, layout.states) };
}

/** Signals that rotate start anywhere in a cycle. */
export const anyAngle = (converter: AnyConverter, random: Random): Pick<Episode, "angle"> =>
  modelOf(converter).rotation ? { angle: random.uniform(-Math.PI, Math.PI) } : {};

/** As in a stress test, but short: steps between the ends of the ranges, or near them, on components near the ends of theirs. */
export function harshEpisode(converter: AnyConverter, random: Random, domain = converter): Episode {
  const { ranges, period } = domain;
  function nearAnEnd([low, high]: Interval): number {
    const u = random.uniform(-1, 1);
    return (u < 0 ? high : low) + u * u * u * (high - low);
  }
  const still = hintsOf(domain).stillInputs();
  function hardValue({ name, nominal, range, at }: Condition): number {
    // Where the current stands still, an error stays as long as the policy lets it. Random inputs are seldom that near.
    if (name === "vin" && still.length > 0 && random.uniform() < 0.3)
      return still[random.below(still.length)] + 0.005 * (range[1] - range[0]) * random.uniform(-1, 1);
    // So it does at standstill, under any torque.
    if (name === "speed" && range[0] <= 0 && range[1] >= 0 && random.uniform() < 0.3)
      return 0.005 * at(random.uniform());
    if (name === "torque" && random.uniform() < 0.5) return at(random.uniform());
    if (name === "vg" && range[0] < range[1] && random.uniform() < 0.3)
      return random.uniform(0.95 * SAG * nominal, range[0]);
    return at(nearAnEnd([0, 1]));
  }
  const duration = EPISODE_STEPS * period;
  // Half never step, as a step would free a policy that is stuck, and hide it.
  const levels = random.uniform() < 0.5 ? 1 : LEVELS;
  const t = Array.from({ length: levels }, (_, level) => (level * duration) / levels);
  const episode: Episode = {
    name: "harsh",
    duration,
    start: random.below(5) === 0 ? "cold" : "steady",
    profile: withinEnvelope(converter, {
      t,
      vin: [],
      ...Object.fromEntries(conditionsOf(domain).map((each) => [each.name, t.map(() => hardValue(each))])),
    }),
    ...randomBuild(domain, random),
    scale: Object.fromEntries(
      componentNames(converter).map((name) => [name, 1 + nearAnEnd([-ranges.components, ranges.components])]),
    ),
    noiseSeed: random.below(2 ** 32),
    ...anyAngle(converter, random),
  };
  return episode.start === "steady" && random.uniform() < 0.3
    ? unbalanced(converter, episode, 1, random)
    : alongTheRamp(converter, episode, random);
}

/**
 * The endless domain-randomized episodes of one stream, such as "train" or "test". Streams share no
 * episode with each other, or with the scenarios s2 and s3.
 */
export function* randomEpisodes(
  converter: AnyConverter,
  data: Recipe["data"],
  stream: string,
  seed: number,
): Generator<Episode, never> {
  const episodes = withinRanges(converter, data, stream, seed);
  if (!modelOf(converter).diodes?.length) return yield* episodes;
  for (const random = new Random("unplugging", stream, seed); ; )
    yield lightened(episodes.next().value, random);
}

/** The share of a diode converter's operating points whose load is taken away, wholly or in part. */
const LIGHTENED = 0.25;

/** Whatever its ranges say, a load can be unplugged, and behind a diode a single pulse too many then stays on the output. */
function lightened(episode: Episode, random: Random): Episode {
  const { t, R, P } = episode.profile;
  const shares = Array.from(t, () =>
    random.uniform() < LIGHTENED ? Math.max(0, random.uniform(-0.5, 0.5)) : 1,
  );
  const profile = {
    ...episode.profile,
    ...(R && { R: Array.from(R, (each, i) => Math.min(each / shares[i], NO_LOAD)) }),
    ...(P && { P: Array.from(P, (each, i) => each * shares[i]) }),
  };
  return { ...episode, profile };
}

function* withinRanges(
  converter: AnyConverter,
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
    const shared = { duration, start, noiseSeed, ...anyAngle(converter, random) } as const;
    if (subset < data.nominal) {
      // The nominal steps come at varied times, or all these episodes would be one.
      const profile = nominalProfile(converter, (random.uniform(0.5, 1.1) * duration) / (LEVELS + 1));
      yield alongTheRamp(converter, { name: "nominal", ...shared, profile }, random);
      continue;
    }
    if (data.harsh > 0 && random.uniform() < data.harsh) {
      yield harshEpisode(converter, random, domain);
      continue;
    }
    const levels = random.uniform() < data.steady ? 1 : LEVELS;
    const profile = randomProfile(domain, random, levels, duration / levels);
    const episode: Episode =
      subset < data.nominal + data.operatingPoint
        ? { name: "operating-point", ...shared, profile }
        : { name: "parameter", ...shared, profile, ...randomBuild(domain, random) };
    yield start === "steady" && random.uniform() < data.unbalanced
      ? unbalanced(converter, episode, 0.4, random)
      : alongTheRamp(converter, episode, random);
  }
}
