// What the scenario does to the plant, and the set-points that it gives.
import { Oscillator, tune } from "../blocks/frames";
import { put } from "../lanes";
import { Grid, feedGrid } from "../plant/grid";
import { drawFromLink, drawPower } from "../plant/load";
import { Plant, setGridShare, setInputs, setLoad } from "../plant/plant";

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
  /** With a Grid: its inductance ÷ the period, and its negative sequence as a share of `source`. */
  inductance: f64;
  unbalance: f64;
  /** The turn by which the source's phase has jumped, and that by which the steady terminal voltage leads the source. */
  phaseCos: f64;
  phaseSin: f64;
  leadCos: f64;
  leadSin: f64;
  /** With a Drive: the set-point of the torque or else the load's, and the shaft's speed or else its set-point. */
  torque: f64;
  speed: f64;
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
  /** A Grid, or 0. */
  grid: usize;
  /** Whether a source or a load changes within this segment. */
  moves: i32;
  /** The voltage that a load of constant power is made for. */
  ratedOutput: f64;
}

function changeGrid(grid: Grid, plant: Plant, clock: Oscillator, from: Segment, to: Segment): void {
  const cos = to.phaseCos * from.phaseCos + to.phaseSin * from.phaseSin, sin = to.phaseSin * from.phaseCos - to.phaseCos * from.phaseSin;
  const before = clock.nextCos;
  clock.nextCos = before * cos - clock.nextSin * sin;
  clock.nextSin = before * sin + clock.nextSin * cos;
  tune(clock, clock.anglePerHertz * to.frequency);
  setGridShare(plant, grid.series / (grid.filter + to.inductance));
}

function takeSegment(sources: Sources, plant: Plant): void {
  const segment = sources.next, clock = changetype<Oscillator>(sources.clock);
  if (sources.grid) changeGrid(changetype<Grid>(sources.grid), plant, clock, sources.now, segment);
  memory.copy(changetype<usize>(sources.now), changetype<usize>(segment), offsetof<Segment>());
  setInputs(plant, segment.vin, sources.clock ? clock.anglePerHertz * segment.frequency : 0);
  if (segment.power == 0) setLoad(plant, segment.conductance, segment.sink);
  if (plant.source >= 0) {
    put<f64>(plant.vector, plant.ports + plant.source, segment.source * clock.nextCos);
    put<f64>(plant.vector, plant.ports + plant.source + 1, segment.source * clock.nextSin);
  }
  sources.moves = <i32>(segment.power != 0) | plant.supply | <i32>sources.grid;
  sources.next = changetype<Segment>(changetype<usize>(segment) + offsetof<Segment>());
}

/** What moves from one period to the next. `topology` is that which the last one ended in. */
function follow(sources: Sources, plant: Plant, topology: i32): void {
  const now = sources.now;
  if (plant.supply) drawFromLink(plant, now.power, sources.ratedOutput);
  else if (now.power != 0) drawPower(plant, now.conductance, now.sink, now.power, sources.ratedOutput);
  if (sources.grid) feedGrid(changetype<Grid>(sources.grid), plant, changetype<Oscillator>(sources.clock), now.source, now.unbalance, now.inductance, topology);
}

@inline export function feed(sources: Sources, plant: Plant, step: i32, topology: i32): void {
  if (sources.next.start == step) takeSegment(sources, plant);
  if (sources.moves) follow(sources, plant, topology);
}
