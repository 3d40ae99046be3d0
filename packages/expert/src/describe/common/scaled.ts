/** A value times a ratio, to the three digits that a design rule is good for. A value that is not scaled keeps all of its own. */
export const scaled = (value: number, ratio: number): number =>
  Math.abs(ratio - 1) < 1e-9 || !(ratio > 0 && ratio < Infinity)
    ? value
    : Number((value * ratio).toPrecision(3));
