import { ANY_RANK, RANK } from "../prediction/level";
import { Search, plantRoot } from "../prediction/search";
import { Star } from "./star";
import { starBeam } from "./star-beam";
import { quickSweep, sweep } from "./sweep";

@unmanaged export class Beam extends Search {}

/** A complete sequence's cost rules out few nodes that have more steps than this to go. */
const DESCENT_STEPS: i32 = 4;

/** Beyond this a sweep is faster, as it stops once the whole beam has one first mode. */
const STAR_HORIZON: i32 = 24;

@inline export function beamDecide(beam: Beam, features: usize): i32 {
  const isStar = beam.star != 0 && beam.width <= 16 && beam.horizon <= STAR_HORIZON;
  const mode = isStar ? starBeam(changetype<Star>(beam.star), features, beam.horizon, beam.width) : -1;
  return mode >= 0 ? mode : anyBeam(beam, features);
}

/** Beam search for any model and width. */
function anyBeam(beam: Beam, features: usize): i32 {
  plantRoot(beam, features);
  const mode = quickSweep(beam, max(1, beam.horizon - DESCENT_STEPS), true);
  return mode >= 0 ? mode : sweep(beam, RANK, ANY_RANK, 0, true);
}
