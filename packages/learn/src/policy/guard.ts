import type { GuardSpec, Interval, ModelGuardSpec } from "@fcsmpc/core-as";
import { dot } from "@fcsmpc/core-as/internal";
import { type AnyConverter, InputError } from "@fcsmpc/expert";
import {
  adcOf,
  anything,
  between,
  blockOf,
  checkedConverter,
  inView,
  type Model,
  modelOf,
  ratesOf,
  spanOf,
  validate,
} from "@fcsmpc/expert/internal";
import * as z from "zod/mini";

/** A guard as a policy keeps it. */
export type Guard = Omit<GuardSpec, "slopes">;

export interface GuardOptions {
  /** The design whose current limit, tolerances, sensors and delay it must allow for. By default the policy's. */
  converter?: AnyConverter;
  /** How far inside the limit the prediction must stay, in A. By default it covers the prediction's and the sensor's errors. */
  margin?: number;
}

const optionsSchema = z.strictObject({ converter: anything, margin: z.optional(between(0, 1e6)) });

/** For each period predicted: the share of the safe interval that allows for the voltages moving meanwhile. */
const EULER_MARGIN = 0.02;

export function guardFor(trained: AnyConverter, options: GuardOptions): Guard {
  const given = validate(optionsSchema, options, "the guard");
  const converter = checkedConverter(options.converter ?? trained);
  const model = modelOf(converter);
  const state = model.legs[0].current.findIndex((share) => share !== 0);
  const { limits, ranges, hardware = {} } = converter;
  const most = (effect?: number | Interval): number => Math.max(...spanOf(effect).map(Math.abs));
  const delayed = most(hardware.delay) > 0;
  if (delayed && spanOf(hardware.delay)[0] === 0)
    throw new InputError("a guard must know whether there is a delay: set hardware.delay to 0 or to 1");
  const [low, high] = limits.current;
  // The noise is bounded by 3.5 deviations.
  const sensor =
    most(hardware.currentOffset) +
    3.5 * most(hardware.currentNoise) +
    adcOf(model, state, spanOf(hardware.adcBits)[0]).step / 2;
  // A sharing loop trims the current that the guard reads.
  const trim = blockOf(model, "sharing")?.settings.most ?? 0;
  const { margin = (delayed ? 2 : 1) * EULER_MARGIN * (high - low) + sensor + trim } = given;
  if (2 * margin >= high - low)
    throw new InputError(`a guard's margin of ${margin} A leaves nothing of the safe interval`);
  const gain = modelOf(trained).equations().storage[state] / model.equations().storage[state];
  // With no capacitor between them, a grid's inductance is in series with the bridge's.
  const grid =
    model.grid?.current === state && model.conditions.find(({ name }) => name === "gridInductance");
  const [less, more] = grid
    ? grid.range.map((end) => (end - grid.nominal) / model.equations().storage[state])
    : [0, 0];
  const [smaller, larger] = spanOf(hardware.inductanceError).map((error) => 1 + error);
  return {
    limit: [low + margin, high - margin],
    gains: [
      gain / larger / (1 + ranges.components + more),
      gain / smaller / Math.max(0.01, 1 - ranges.components + less),
    ],
    delayed,
  };
}

/**
 * The most that a current is predicted to fall in a period in which a diode may stop it, in A. The guard allows for
 * that below the limit: it would else close the switch to save a current that cannot reverse, and pump up the output.
 */
function stoppedFall({ diodes = [], features }: Model, terms: readonly number[], slopes: number[][]): number {
  const modes = diodes.flatMap(({ current, modes }) => (dot(current, terms) > 0 ? modes : []));
  return Math.max(
    0,
    ...modes.map((mode) =>
      dot(
        slopes[mode].map(Math.abs),
        features.map(({ rating }) => rating),
      ),
    ),
  );
}

/** Any further current that has a limit keeps the same margins. */
export function guardSpec(converter: AnyConverter, { limit, gains, delayed }: Guard): ModelGuardSpec {
  const model = inView(modelOf(converter));
  const [rates, own] = [ratesOf(model), converter.limits.current];
  const currents = model.limits.map(({ key, terms, interval }) => {
    const slopes = rates.map((rows) =>
      model.features.map((_, j) => rows.reduce((sum, row, i) => sum + terms[i] * row[j], 0)),
    );
    const [low, high] =
      key === "current" ? limit : [interval[0] + limit[0] - own[0], interval[1] + limit[1] - own[1]];
    const fall = (delayed ? 2 : 1) * gains[1] * stoppedFall(model, terms, slopes);
    return { terms: model.features.map((_, i) => terms[i] ?? 0), slopes, limit: [low - fall, high] as const };
  });
  return { currents, gains, delayed };
}
