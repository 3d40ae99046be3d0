/** Bad input. The message names the cause. */
export class InputError extends Error {
  override name = "InputError";
}

/** The sizes past which the core refuses. */
export const LIMITS = {
  states: 12,
  signals: 16,
  modes: 64,
  /** The currents that a search or a guard keeps within limits. */
  currents: 32,
  horizon: 64,
  beamWidth: 65_536,
  expansions: 10_000_000,
  hiddenLayers: 8,
  hiddenUnits: 2048,
  samples: 10_000_000,
  steps: 1_000_000_000,
  /** The magnitude of any feature, in V or A. */
  feature: 1e7,
  /** The magnitude of any coefficient or weight. With the limit on features, it keeps float32 from overflowing. */
  coefficient: 1e12,
} as const;

export function requireInteger(name: string, value: number, least: number, most: number): void {
  if (!Number.isInteger(value) || value < least || value > most) {
    throw new InputError(`${name} must be a whole number from ${least} to ${most}, not ${value}`);
  }
}

export function requireLength(name: string, values: ArrayLike<unknown>, length: number): void {
  if (values?.length !== length) {
    throw new InputError(`${name} must have ${length} values, not ${values?.length ?? "none"}`);
  }
}

export function isWithin(value: unknown, bound: number): value is number {
  return typeof value === "number" && Math.abs(value) <= bound;
}

export function notFinite(name: string, value: unknown, bound: number): InputError {
  const shown = typeof value === "string" ? `the text "${value}"` : String(value);
  return new InputError(`${name} must be a finite number within ±${bound.toExponential()}, not ${shown}`);
}

export function requireFinite(
  name: string,
  values: ArrayLike<number>,
  bound: number = LIMITS.coefficient,
): void {
  for (let i = 0; i < values.length; i++) {
    if (!isWithin(values[i], bound)) throw notFinite(`value ${i} of ${name}`, values[i], bound);
  }
}
