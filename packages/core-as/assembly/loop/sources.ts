// What the scenario does to the plant, and the set-points that it gives.
import { Oscillator } from "../blocks/frames";
import { put } from "../lanes";
import { drawPower } from "../plant/load";
import { Plant, setInputs, setLoad } from "../plant/plant";

/** Inputs that hold from step `start` until the next segment's. */
@unmanaged export class Segment {
  vin: f64;
  conductance: f64;
  sink: f64;
  /** A constant power that the load takes besides, in W. */
  power: f64;
  /** With a clock: its frequency in Hz, the set-point in its frame, and the rotating source's amplitude. With none, `direct` is the set-point. */
  frequency: f64;
  direct: f64;
  quadrature: f64;
  source: f64;
  start: i32;
  /** Keeps an array of segments aligned. */
  unused: i32;
}

@unmanaged export class Sources {
  /** A copy of the segment in effect, which blocks may read, and the next one. */
  now: Segment;
  next: Segment;
  /** The Oscillator whose frame the rotating source lies along, or 0. */
  clock: usize;
  /** The voltage that a load of constant power is made for. */
  ratedOutput: f64;
}

function takeSegment(sources: Sources, plant: Plant): void {
  const segment = sources.next, clock = changetype<Oscillator>(sources.clock);
  memory.copy(changetype<usize>(sources.now), changetype<usize>(segment), offsetof<Segment>());
  setInputs(plant, segment.vin, sources.clock ? clock.anglePerHertz * segment.frequency : 0);
  if (segment.power == 0) setLoad(plant, segment.conductance, segment.sink);
  if (plant.source >= 0) {
    put<f64>(plant.vector, plant.ports + plant.source, segment.source * clock.nextCos);
    put<f64>(plant.vector, plant.ports + plant.source + 1, segment.source * clock.nextSin);
  }
  sources.next = changetype<Segment>(changetype<usize>(segment) + offsetof<Segment>());
}

@inline export function feed(sources: Sources, plant: Plant, step: i32): void {
  if (sources.next.start == step) takeSegment(sources, plant);
  const now = sources.now;
  if (now.power != 0) drawPower(plant, now.conductance, now.sink, now.power, sources.ratedOutput);
}
