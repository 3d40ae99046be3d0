// A source that cannot step its voltage.
import type { Segment } from "@fcsmpc/core-as";
import type { Model } from "../model/model.js";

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

/** The inputs as the circuit and its sensors get them: vin follows the scenario, a period at a time, within the model's slew. */
export const supplied = (
  { vinSlew, period }: Pick<Model, "vinSlew" | "period">,
  segments: Generator<Segment, undefined>,
): Generator<Segment, undefined> => (vinSlew ? ramped(segments, vinSlew * period) : segments);
