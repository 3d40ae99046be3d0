/** A number to `digits` significant digits; a whole number keeps all of its own. A missing one is a dash. */
export function figure(value: number | null | undefined, digits = 4): string {
  if (value === null || value === undefined || !Number.isFinite(value)) return "–";
  const size = Math.abs(value);
  if (Number.isInteger(value) || size >= 10 ** (digits - 1))
    return size < 1e12 ? value.toFixed(0) : value.toExponential(2);
  return size < 1e-3 ? value.toExponential(2) : value.toPrecision(digits);
}
