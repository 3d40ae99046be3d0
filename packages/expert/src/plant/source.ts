// What the sources make of a scenario: one cannot step its voltage, and a grid turns the frame of the set-points.
import type { Segment } from "@fcsmpc/core-as";
import { unitVector } from "../math/rotation.js";
import type { GridModel, Model } from "../model/model.js";

function* ramped(segments: Iterator<Segment>, most: number): Generator<Segment, undefined> {
  let wanted: Segment | undefined = segments.next().value;
  for (let vin = wanted?.vin ?? 0; wanted; ) {
    const next: Segment | undefined = segments.next().value;
    let { start } = wanted;
    do {
      vin = Math.min(Math.max(wanted.vin, vin - most), vin + most);
      yield { ...wanted, start, vin };
    } while (vin !== wanted.vin && ++start < (next?.start ?? Infinity));
    wanted = next;
  }
}

function* withTurns(segments: Iterable<Segment>, { leadAt }: GridModel): Generator<Segment, undefined> {
  for (const segment of segments) {
    const [[phaseCos, phaseSin], [leadCos, leadSin]] = [unitVector(segment.phase ?? 0), leadAt(segment)];
    yield { ...segment, turns: { phaseCos, phaseSin, leadCos, leadSin } };
  }
}

/** The inputs as the circuit and its sensors get them: vin follows the scenario, a period at a time, within the model's slew. */
export const supplied = (
  { vinSlew, period, grid }: Pick<Model, "vinSlew" | "period" | "grid">,
  segments: Generator<Segment, undefined>,
): Generator<Segment, undefined> =>
  vinSlew ? ramped(segments, vinSlew * period) : grid ? withTurns(segments, grid) : segments;
