// A controller whose last feature is the index of the mode that it picked a period ago.
import { Controller, previousModeOf } from "../controller";
import { decide } from "./decide";
import { at, dot, put } from "../lanes";
import { Rotation, Schedule, aim, lengthen, schedule, turn } from "../prediction/rotation";
import { stopReverse } from "../prediction/valve";

/** Delay compensation: the previous decision is only now being applied, so search from where it will lead. */
@unmanaged export class Compensated extends Controller {
  search: Controller;
  /** f32 [mode][feature][feature], without the last feature: its change over a period. */
  slopes: usize;
  /** A Rotation, or 0. */
  rotation: usize;
  /** A Schedule of `slopes`, or 0, and then scratch for the features with their vectors' lengths. */
  schedule: usize;
  lengthened: usize;
  /** The first Valve, or 0, and the number of states that each has terms for. */
  valves: usize;
  states: i32;
  /** Scratch: a row of features. */
  predicted: usize;
}

export function decideCompensated(self: Compensated, features: usize): i32 {
  const terms = self.features - 1;
  const rotation = changetype<Rotation>(self.rotation), first = <usize>(previousModeOf(self, features) * terms * terms) * 4;
  let slopes = self.slopes + first, row = features;
  if (self.rotation) aim(rotation, features);
  if (self.schedule) {
    schedule(changetype<Schedule>(self.schedule), rotation, self.slopes, first, first + <usize>(self.states * terms) * 4);
    memory.copy(row = self.lengthened, features, <usize>terms * 4);
    lengthen(rotation, row);
  }
  for (let i = 0; i < terms; i++, slopes += <usize>terms * 4) {
    put<f32>(self.predicted, i, at<f32>(features, i) + dot(slopes, row, terms));
  }
  stopReverse(self.valves, self.predicted, self.states, previousModeOf(self, features));
  put<f32>(self.predicted, terms, at<f32>(features, terms));
  if (self.rotation) turn(rotation, self.predicted);
  return decide(self.search, self.predicted);
}
