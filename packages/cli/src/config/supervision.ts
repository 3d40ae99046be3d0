// The soft start and the trip levels that `init` writes into a new config.
import { type Converter, createExpert, createSimulator, DivergenceError, type Episode } from "@fcsmpc/expert";
import { frozen, modelOf, Simulator, softStartFor, specEpisodes } from "@fcsmpc/expert/internal";

/** The peaks come soon after a step, so each hold of the tour is cut to this many periods. */
const HOLD_STEPS = 500;
/**
 * A policy goes further than its expert, and `stress` further than the tour. So vo may rise `overshoots` times as far
 * as it did, and at least by the share `output`. The other two are factors on the largest current and the lowest vin.
 */
const ROOM = { overshoots: 2, output: 0.25, current: 1.4, input: 0.8 };

function twoDigits(value: number, round: (value: number) => number): number {
  const unit = 10 ** (Math.floor(Math.log10(value)) - 1);
  return Number((unit * round(Number((value / unit).toPrecision(9)))).toPrecision(2));
}

function shortened(converter: Converter, episode: Episode): Episode {
  const { period, slewSteps } = modelOf(converter);
  const t = Array.from(episode.profile.t, (_, row) => row * HOLD_STEPS * period);
  const steps = t.length * HOLD_STEPS + (episode.start === "cold" ? slewSteps(true) : 0);
  return { ...episode, duration: steps * period, profile: { ...episode.profile, t } };
}

/** The largest magnitude of each state that the expert lets the tour reach. */
function peaksOf(converter: Converter): Map<string, number> {
  const simulator = createSimulator(converter, createExpert(converter));
  const peaks = new Map<string, number>();
  for (const episode of specEpisodes(converter)) {
    try {
      for (const { trace } of [...Simulator.unjudged(simulator, shortened(converter, episode))])
        for (const { name } of converter.states)
          peaks.set(
            name,
            (trace?.signals[name] ?? new Float64Array()).reduce(
              (most, value) => Math.max(most, Math.abs(value)),
              peaks.get(name) ?? 0,
            ),
          );
    } catch (error) {
      // A run that is lost says nothing of a healthy converter.
      if (!(error instanceof DivergenceError)) throw error;
    }
  }
  return peaks;
}

/** Levels at which a converter that works does not trip. */
export function supervisionFor(given: Converter): {
  softStart: number;
  protection: Required<NonNullable<Converter["protection"]>>;
} {
  const softStart = twoDigits(softStartFor(given), Math.ceil);
  const converter = frozen({ ...given, softStart });
  const { vref, ranges } = converter;
  const [{ features, layout, limits }, peaks] = [modelOf(converter), peaksOf(converter)];
  const overshoot = (peaks.get(features[layout.output].name) ?? vref) - vref;
  const current = Math.max(
    ...limits.flatMap(({ signal, probe = signal, interval }) => [
      ...interval.map(Math.abs),
      peaks.get(probe) ?? 0,
    ]),
  );
  return {
    softStart,
    protection: {
      overVoltage: twoDigits(vref + Math.max(ROOM.overshoots * overshoot, ROOM.output * vref), Math.ceil),
      underVoltage: twoDigits(ROOM.input * ranges.vin[0], Math.floor),
      overCurrent: twoDigits(ROOM.current * current, Math.ceil),
    },
  };
}
