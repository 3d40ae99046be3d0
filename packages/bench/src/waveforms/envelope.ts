import uPlot from "uplot";

/** With more samples than this in a CSS pixel, a line's ripple runs together. */
const DENSEST_LINE = 2;
/** Samples a bucket: fewer would follow the ripple, not its envelope. */
const SMALLEST_BUCKET = 8;
/** CSS pixels a bucket: a more jagged outline shows no more at this line width, and is slow to stroke. */
const BUCKET_WIDTH = 2;

/**
 * A line where samples can be told apart. Elsewhere the outline of each bucket's minimum and maximum,
 * which keeps every peak and, unlike a solid band of ripple, lets the runs beneath show through.
 */
export const lineOrEnvelope: uPlot.Series.PathBuilder = (plot, series, first, last) => {
  const perPixel = ((last - first) * uPlot.pxRatio) / plot.bbox.width;
  if (perPixel <= DENSEST_LINE) return { ...uPlot.paths.linear?.()(plot, series, first, last), fill: null };

  const values = plot.data[series] as ArrayLike<number>;
  const end = Math.min(last + 1, values.length);
  const bucket = Math.max(SMALLEST_BUCKET, Math.ceil(BUCKET_WIDTH * perPixel));
  const upper: [number, number][] = [];
  const lower: [number, number][] = [];
  for (let from = first; from < end; from += bucket) {
    const to = Math.min(from + bucket, end);
    let low = values[from];
    let high = low;
    for (let sample = from + 1; sample < to; sample++) {
      low = Math.min(low, values[sample]);
      high = Math.max(high, values[sample]);
    }
    const x = plot.valToPos(plot.data[0][(from + to) >> 1], "x", true);
    upper.push([x, plot.valToPos(high, "y", true)]);
    lower.push([x, plot.valToPos(low, "y", true)]);
  }
  const outline = new Path2D();
  for (const [x, y] of [...upper, ...lower.reverse()]) outline.lineTo(x, y);
  outline.closePath();
  return { stroke: outline, fill: outline };
};
