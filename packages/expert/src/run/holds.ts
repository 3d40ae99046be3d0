// A run as the spec sees it: stretches between steps, each of which is first a transient and then steady.
import type { Segment } from "@fcsmpc/core-as";
import type { Model } from "../model/model.js";

/** Inputs that change more often than this, in periods, are a recorded waveform or a ramp. */
const DENSE = 100;
/** Such a waveform steps when it has moved a feature's steady value by this share of its rating. */
const DRIFT = 0.01;

/** `start` is the period of the step, and `still` that from which the inputs are these. */
export interface Hold extends Segment {
  still: number;
}

function* stepsOf(model: Model, segments: Iterable<Segment>): Generator<Segment> {
  const { output } = model.layout;
  const size = model.features[output].rating;
  const [volts, amps] = (["V", "A"] as const).map(
    (unit) => model.features.find((each) => each.unit === unit)?.rating ?? size,
  );
  const moves = (a: Segment, b: Segment): number =>
    Math.max(
      Math.abs(a.vin - b.vin) / Math.abs(2 * a.vin) || 0,
      Math.abs(
        (a.conductance - b.conductance) * size + a.sink - b.sink + ((a.power ?? 0) - (b.power ?? 0)) / size,
      ) / amps,
      (Math.abs((a.direct ?? 0) - (b.direct ?? 0)) + Math.abs((a.quadrature ?? 0) - (b.quadrature ?? 0))) /
        size,
      Math.abs((a.source ?? 0) - (b.source ?? 0)) / volts,
      Math.abs((a.inductance ?? 0) - (b.inductance ?? 0)) / (a.inductance || 1e-3),
      Math.abs((a.unbalance ?? 0) - (b.unbalance ?? 0)) + Math.abs((a.phase ?? 0) - (b.phase ?? 0)),
      ...(model.shaft?.outputs ?? []).map(
        ({ name, rating }) => Math.abs(Number(a[name as "speed"]) - Number(b[name as "speed"])) / rating,
      ),
      Math.abs((a.frequency ?? 1) / (b.frequency ?? 1) - 1) * 100,
    );
  const setPoint = model.setPoints ? "direct" : model.shaft?.setPoint;
  let [held, last]: (Segment | undefined)[] = [];
  for (const segment of segments) {
    const isDense: boolean = last !== undefined && segment.start - last.start < DENSE;
    // A held output or a shaft is judged against its set-point, so no change of that is too small.
    const isStep: boolean =
      !held ||
      (setPoint && held[setPoint] !== segment[setPoint]) ||
      moves(held, segment) > (isDense ? DRIFT : 0);
    if (isStep) yield segment;
    [held, last] = [isStep ? segment : held, segment];
  }
}

/** Steps that follow each other closely, as in a ramp, make one. */
export function* holdsOf(model: Model, segments: Iterable<Segment>): Generator<Hold, undefined> {
  let pending: Hold | undefined;
  for (const step of stepsOf(model, segments)) {
    const joins: boolean = pending !== undefined && pending.start > 0 && step.start - pending.still < DENSE;
    if (pending && !joins) yield pending;
    pending = { ...step, start: joins && pending ? pending.start : step.start, still: step.start };
  }
  if (pending) yield pending;
}
