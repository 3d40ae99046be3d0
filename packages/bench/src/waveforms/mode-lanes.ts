import type uPlot from "uplot";

/** Keeps a mode that is used once among thousands of periods visible. */
const FAINTEST = 0.18;

/**
 * Draws a run's modes as a logic analyser would: rows of modes, in which the run has lane `lane` of
 * `lanes`. Where a pixel covers many periods, its opacity is the share of them spent in that row;
 * a stepped line would be a solid block there.
 */
export function drawModeLane(
  { ctx, bbox, scales }: uPlot,
  run: { modes: Uint8Array; period: number; colour: string },
  layout: { rows: number; rowsOfMode: readonly (readonly number[])[]; lane: number; lanes: number },
): void {
  const first = (scales.x.min ?? 0) / run.period;
  const perPixel = ((scales.x.max ?? 0) / run.period - first) / bbox.width;
  const rowHeight = bbox.height / layout.rows;
  const laneHeight = (0.8 * rowHeight) / layout.lanes;
  const top = bbox.top + 0.1 * rowHeight + layout.lane * laneHeight;
  const counts = new Uint32Array(layout.rows);
  ctx.save();
  ctx.fillStyle = run.colour;
  for (let x = 0; x < bbox.width; x++) {
    const from = Math.floor(first + x * perPixel);
    const to = Math.max(from + 1, Math.floor(first + (x + 1) * perPixel));
    counts.fill(0);
    for (const mode of run.modes.subarray(from, to))
      for (const row of layout.rowsOfMode[mode] ?? []) counts[row]++;
    for (const [row, count] of counts.entries()) {
      if (count === 0) continue;
      ctx.globalAlpha = FAINTEST + ((1 - FAINTEST) * count) / (to - from);
      ctx.fillRect(
        Math.round(bbox.left) + x,
        Math.round(top + row * rowHeight),
        1,
        Math.ceil(laneHeight) - 1,
      );
    }
  }
  ctx.restore();
}
