// What a run on the page does wrong, in words.
import type { AnyConverter, Episode } from "@fcsmpc/expert";
import { absolute, DEFAULT_SPEC, holdsOf, mean, modelOf, segmentsOf } from "@fcsmpc/expert/internal";
import { describeFailure, figure } from "../../src/view/index.js";
import { milliseconds } from "../../src/waveforms/range.js";
import type { Recording } from "./record.js";

/** The last part of a hold, in which the output should be back in its band. */
const TAIL = 0.25;

/**
 * The holds are too short for the spec's steady checks, which would miss an output that is lost altogether.
 * Its error is taken as an rms value, so the band needs no widening for the peaks of the ripple.
 */
function unsettledOutput(converter: AnyConverter, { profile }: Episode, { states }: Recording): string[] {
  const model = modelOf(converter);
  const { vref: nominal, period, layout, features } = model;
  if (nominal === undefined) return [];
  const output = states[layout.output];
  const holds = [...holdsOf(model, segmentsOf(profile, period))];
  const tails = holds.map(({ start, direct: vref = nominal }, i) => {
    const band = absolute(converter.spec?.band ?? DEFAULT_SPEC.band, vref);
    const end = holds[i + 1]?.start ?? output.length;
    const begin = Math.floor(end - TAIL * (end - start));
    const values = Array.from(output.subarray(begin, end));
    return {
      begin,
      end,
      values,
      vref,
      band,
      error: Math.sqrt(mean(values.map((value) => (value - vref) ** 2))),
    };
  });
  const { begin, end, values, vref, band, error } = tails.reduce((worst, each) =>
    each.error / each.band > worst.error / worst.band ? each : worst,
  );
  if (error <= band) return [];
  // An output that has died away would be printed with an exponent.
  const volts = (...ends: number[]): string =>
    [...new Set(ends.map((value) => figure(Number(value.toFixed(3)))))].join(" to ");
  const [from, to] = [begin, end].map((step) => milliseconds(step * period, period));
  return [
    `${features[layout.output].name} does not settle within ${volts(band)} V of ${volts(vref)} V: ` +
      `from ${from} to ${to} ms it is ${volts(Math.min(...values), Math.max(...values))} V`,
  ];
}

/** The sliders may ask a drive for more torque than it has. */
function beyondEnvelope(converter: AnyConverter, { profile }: Episode): string[] {
  const { shaft, unreachable, period } = modelOf(converter);
  return shaft
    ? [...segmentsOf(profile, period)].flatMap((point) => unreachable(point) ?? []).slice(0, 1)
    : [];
}

/** A clause for each fault. */
export function faultsOf(converter: AnyConverter, episode: Episode, run: Recording): string[] {
  const { divergence, checks = [], excursions = [] } = run;
  if (divergence) return [divergence];
  const { period } = converter;
  const isBandJudged = checks.some(({ name }) => name === "band");
  return [
    ...(isBandJudged ? [] : unsettledOutput(converter, episode, run)),
    ...beyondEnvelope(converter, episode),
    ...checks.filter(({ passed }) => !passed).map(describeFailure),
    ...excursions
      .filter(({ from }) => from === "model")
      .map(
        ({ condition, firstTime }) =>
          `the run leaves the range in which the model holds: ${condition}, first at ${milliseconds(firstTime, period)} ms`,
      ),
  ];
}
