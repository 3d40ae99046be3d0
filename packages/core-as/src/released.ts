// The forms of a DC converter's search and guard, whose signals are iref, vin and io, and whose limited
// current is state 0. Each is a case of the general form.
import type { ModelGuardSpec } from "./guard.js";
import type { Interval, Rates, Target } from "./model.js";
import type { ModelSearchSpec } from "./prediction.js";

/** A search by forward Euler on `rates`. */
export interface SearchSpec extends Omit<ModelSearchSpec, "prediction"> {
  rates: Rates;
  targets: readonly Target[];
  /** The safe interval of state 0, in A. */
  currentLimit: Interval;
}

/** A guard of the current that is the first feature. */
export interface GuardSpec extends Omit<ModelGuardSpec, "currents"> {
  /** Indexed [mode][feature]: the nominal change of the current over a period. The previous mode has no entry. */
  slopes: readonly (readonly number[])[];
  /** What the predicted current must stay within, in A. */
  limit: Interval;
}

const firstOf = (list: readonly unknown[] = []): number[] => list.map((_, i) => Number(i === 0));

export function generalSearch(spec: SearchSpec | ModelSearchSpec): ModelSearchSpec {
  if ("prediction" in spec) return spec;
  const { rates, targets, currentLimit, ...search } = spec;
  const prediction = {
    slopes: rates.map((rows) => rows.map((row) => row.toSpliced(rows.length, 0, 0))),
    targets: targets.map(({ perIref, perVin, constant }) => [perIref, perVin, 0, constant]),
    limits: [{ terms: firstOf(rates[0]), interval: currentLimit }],
  };
  return { ...search, prediction };
}

export function generalGuard(spec: GuardSpec | ModelGuardSpec): ModelGuardSpec {
  if ("currents" in spec) return spec;
  const { slopes, limit, gains, delayed } = spec;
  return { currents: [{ terms: firstOf(slopes[0]), slopes, limit }], gains, delayed };
}
