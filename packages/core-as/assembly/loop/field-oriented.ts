// A drive under field-oriented control, which samples at its carrier's peaks and valleys. The blocks keep to the periods.
import { FieldOriented, regulate } from "../decider/field-oriented";
import { MODE_BITS } from "../decider/modulator";
import { at, put } from "../lanes";
import { Drive, deadMode, levelOf, stepDrive } from "../plant/drive";
import { readSensors } from "../plant/sensors";
import { TICKS } from "../plant/ticks";
import { changeMode, endDrivePeriod, observeDrive } from "./drive";
import { Rollout, Tap } from "./rollout";

function sample(rollout: Rollout, self: FieldOriented, tick: i32): void {
  if (rollout.sensors) readSensors(rollout.sensors, rollout.random);
  for (let i = 0, taps = rollout.taps; i < rollout.features; i++, taps += offsetof<Tap>()) {
    put<f64>(self.features, i, load<f64>(changetype<Tap>(taps).seen));
  }
  self.untilLoad = rollout.previousMode < 0 ? 0 : rollout.delayed * TICKS;
  regulate(self, rollout.features, changetype<Drive>(rollout.plant).steps, tick, self.untilLoad);
  if (self.untilLoad == 0) memory.copy(self.references, self.nextReferences, 12);
}

/** `row` is the period's in its chunk. The record gets the mode with which the period begins. */
function modulate(rollout: Rollout, self: FieldOriented, row: i32): void {
  const drive = changetype<Drive>(rollout.plant), half = self.half, count = drive.steps + 1;
  let first = 0;
  for (let tick = 0; tick < TICKS; ) {
    const isRising = self.position < half, elapsed = self.position % half, previous = rollout.previousMode;
    if (elapsed == 0) sample(rollout, self, tick);
    let ticks = min(TICKS - tick, half - elapsed), mode = 0, unsettled = 0;
    if (self.untilLoad > 0) ticks = min(ticks, self.untilLoad);
    for (let phase = 0; phase < 3; phase++) {
      // The carriers of three levels lie one above the other. A phase is at the upper level while its carrier is low.
      const reference = at<i32>(self.references, phase), width = reference % half, untilEdge = (isRising ? width : half - width) - elapsed;
      let level = reference / half + <i32>(width > 0 && isRising == untilEdge > 0);
      if (width > 0 && untilEdge > 0) ticks = min(ticks, untilEdge);
      const last = previous < 0 ? level : levelOf(drive, previous, phase);
      // A late reference cannot undo an edge of its half cycle, and no phase skips a level.
      if (elapsed > 0) level = isRising ? min(level, last) : max(level, last);
      level = min(max(level, last - 1), last + 1);
      if (level != last) {
        put<i32>(self.dead, phase, <i32>nearest(drive.deadTime * TICKS));
        put<i32>(self.before, phase, last);
      }
      if (at<i32>(self.dead, phase) > 0) ticks = min(ticks, at<i32>(self.dead, phase));
      mode = mode * count + level;
      unsettled = unsettled * count + (at<i32>(self.dead, phase) > 0 ? at<i32>(self.before, phase) : level);
    }
    if (tick == 0) first = mode;
    if (mode != previous) {
      changeMode(rollout, mode);
      store<i32>(self.edge, ((row * TICKS + tick) << MODE_BITS) | mode);
      self.edge += 4;
    }
    stepDrive(drive, rollout.envelope, deadMode(drive, unsettled, mode), <f64>ticks / TICKS, tick == 0);
    for (let phase = 0; phase < 3; phase++) put<i32>(self.dead, phase, max(at<i32>(self.dead, phase) - ticks, 0));
    if (self.untilLoad == ticks) memory.copy(self.references, self.nextReferences, 12);
    self.untilLoad = max(self.untilLoad - ticks, 0);
    self.position = (self.position + ticks) % (2 * half);
    tick += ticks;
  }
  endDrivePeriod(rollout, first, first);
}

/** Runs a chunk, up to step `end`; false if the run diverged first. */
export function runFieldOriented(rollout: Rollout, self: FieldOriented, end: i32): bool {
  for (let row = 0; rollout.step < end; row++) {
    if (!observeDrive(rollout)) return false;
    modulate(rollout, self, row);
  }
  return true;
}
