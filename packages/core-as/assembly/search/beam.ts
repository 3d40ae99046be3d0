import { at, put, quads } from "../lanes";
import { FIRST_MODE, Search, expand, familySize, plantRoot } from "./model";
import { selectBest } from "./select";
import { Star } from "./star";
import { starBeam } from "./star-beam";

@unmanaged export class Beam extends Search {
  width: i32;
  /** Scratch: two levels of families, which take turns as parents and children. */
  evenLevel: usize;
  oddLevel: usize;
  /** Scratch: a vector a family. */
  keys: usize;
  /** Scratch: the addresses of the nodes that stay in the beam. */
  survivors: usize;
}

@inline export function beamDecide(beam: Beam, features: usize): i32 {
  const mode = beam.star && beam.width <= 16 ? starBeam(changetype<Star>(beam.star), features, beam.horizon, beam.width) : -1;
  return mode >= 0 ? mode : anyBeam(beam, features);
}

/** Beam search for any number of states and modes, and any width. */
function anyBeam(beam: Beam, features: usize): i32 {
  const survivors = beam.survivors;
  plantRoot(beam, features, beam.evenLevel);
  put<usize>(survivors, 0, beam.evenLevel);
  for (let depth = 1, parents = 1; depth <= beam.horizon; depth++) {
    const level = depth & 1 ? beam.oddLevel : beam.evenLevel;
    for (let i = 0, family = level; i < parents; i++) family = expand(beam, at<usize>(survivors, i), depth - 1, family);
    const keep = depth == beam.horizon ? 1 : min(beam.width, parents * beam.modes);
    parents = selectBest(level, parents * quads(beam.modes), familySize(beam), keep, beam.keys, survivors);
  }
  return load<i32>(at<usize>(survivors, 0), FIRST_MODE);
}
