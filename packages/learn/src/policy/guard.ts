import type { GuardSpec, Interval, ModelGuardSpec } from "@fcsmpc/core-as";
import { type Converter, InputError, parseConverter } from "@fcsmpc/expert";
import { adcOf, anything, between, ratesOf, spanOf, validate } from "@fcsmpc/expert/internal";
import * as z from "zod/mini";

/** A guard as a policy keeps it. */
export type Guard = Omit<GuardSpec, "slopes">;

export interface GuardOptions {
  /** The design whose current limit, tolerances, sensors and delay it must allow for. By default the policy's. */
  converter?: Converter;
  /** How far inside the limit the prediction must stay, in A. By default it covers the prediction's and the sensor's errors. */
  margin?: number;
}

const optionsSchema = z.strictObject({ converter: anything, margin: z.optional(between(0, 1e6)) });

/** For each period predicted: the share of the safe interval that allows for the voltages moving meanwhile. */
const EULER_MARGIN = 0.02;

export function guardFor(trained: Converter, options: GuardOptions): Guard {
  const given = validate(optionsSchema, options, "the guard");
  const converter = parseConverter(options.converter ?? trained);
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
    adcOf(converter, "A", spanOf(hardware.adcBits)[0]).step / 2;
  const { margin = (delayed ? 2 : 1) * EULER_MARGIN * (high - low) + sensor } = given;
  if (2 * margin >= high - low)
    throw new InputError(`a guard's margin of ${margin} A leaves nothing of the safe interval`);
  const inductance = ({ states, components }: Converter): number =>
    states[0].storage.reduce((sum, name) => sum + components[name], 0);
  const gain = inductance(trained) / inductance(converter);
  return {
    limit: [low + margin, high - margin],
    gains: [gain / (1 + ranges.components), gain / (1 - ranges.components)],
    delayed,
  };
}

export function guardSpec(converter: Converter, { limit, gains, delayed }: Guard): ModelGuardSpec {
  // iref has no part in the current's change.
  const slopes = ratesOf(converter).map(([current]) => current.toSpliced(converter.states.length, 0, 0));
  return { currents: [{ terms: slopes[0].map((_, i) => Number(i === 0)), slopes, limit }], gains, delayed };
}
