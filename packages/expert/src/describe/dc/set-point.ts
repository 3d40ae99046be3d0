// A set-point that moves. Whatever is known of a converter with a fixed one holds for each of its values.
import type { Interval } from "@fcsmpc/core-as";
import type { Converter } from "./converter.js";

export const setPointsOf = ({ ranges, vref }: Converter): Interval => ranges.vref ?? [vref, vref];

/** Whether the reference is a feature, and no constant. */
export const hasRamp = ({ ranges, softStart }: Converter): boolean => Boolean(ranges.vref ?? softStart);

/** The same converter with its set-point fixed at `vref`. Its reference keeps the rate of its ramp. */
export function atSetPoint(converter: Converter, vref = converter.vref): Converter {
  if (vref === converter.vref && !converter.ranges.vref) return converter;
  const {
    currentGain,
    softStart,
    ranges: { vref: _, ...ranges },
  } = converter;
  const share = vref / converter.vref;
  return {
    ...converter,
    vref,
    ranges,
    ...(currentGain && { currentGain: { ...currentGain, perIoOverVin: currentGain.perIoOverVin * share } }),
    ...(softStart && { softStart: softStart * share }),
  };
}

/** The converter at each end of its set-point's range, or else itself. */
export const atSetPointEnds = (converter: Converter): Converter[] =>
  converter.ranges.vref?.map((vref) => atSetPoint(converter, vref)) ?? [converter];

/** The greatest that a figure of a fixed set-point gets at the ends of the range. */
export const mostOverSetPoints =
  (figure: (fixed: Converter) => number) =>
  (converter: Converter): number =>
    Math.max(...atSetPointEnds(converter).map(figure));
