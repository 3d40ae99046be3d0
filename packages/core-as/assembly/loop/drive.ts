// The closed loop around a machine. The sensors, the blocks, the deciders and the record are those of any other plant.
import { stepBlocks } from "../blocks/chain";
import { Controller } from "../controller";
import { decide } from "../decider/decide";
import { put } from "../lanes";
import { Drive, addSwitchingLosses, deadMode, findFrame, stepDrive, turnShaft } from "../plant/drive";
import { complete, phaseCurrent } from "../plant/machine";
import { readSensors } from "../plant/sensors";
import { Rollout, isBounded, label, nextRow, recordFeatures } from "./rollout";
import { Segment } from "./sources";
import { Tally, countPair } from "./tally";

/** The limit is on the phases, which are no fixed sums of the features. */
@inline function tallyPhases(tally: Tally, drive: Drive): void {
  const a = drive.alpha, b = phaseCurrent(drive, 1), c = phaseCurrent(drive, 2), lowest = min(a, min(b, c)), highest = max(a, max(b, c));
  tally.lowestCurrent = min(tally.lowestCurrent, lowest);
  tally.highestCurrent = max(tally.highestCurrent, highest);
  tally.violations += <i32>(max(highest, -lowest) > drive.limit);
}

/** The first half of a period; false if the run has diverged. The record's two outputs are the torque and the speed. */
export function observeDrive(rollout: Rollout): bool {
  const drive = changetype<Drive>(rollout.plant), sources = rollout.sources;
  if (sources.next.start == rollout.step) {
    memory.copy(changetype<usize>(sources.now), changetype<usize>(sources.next), offsetof<Segment>());
    sources.next = changetype<Segment>(changetype<usize>(sources.next) + offsetof<Segment>());
    drive.vin = sources.now.vin;
    complete(drive);
    findFrame(drive);
  }
  drive.frequency = drive.polePairs * drive.speed / (2 * Math.PI);
  drive.sensedCos = drive.cos * drive.errorCos - drive.sin * drive.errorSin;
  drive.sensedSin = drive.sin * drive.errorCos + drive.cos * drive.errorSin;
  if (rollout.sensors) readSensors(rollout.sensors, rollout.random);
  stepBlocks(rollout.blocks);
  recordFeatures(rollout);
  tallyPhases(rollout.tally, drive);
  put<f64>(rollout.meanTrace, 0, drive.torque);
  put<f64>(rollout.meanTrace, 1, drive.speed);
  return isBounded(changetype<usize>(drive) + offsetof<Drive>("id"), rollout.tally.bounds, 2);
}

/** Counts a change of mode, with its losses. */
export function changeMode(rollout: Rollout, mode: i32): void {
  const drive = changetype<Drive>(rollout.plant), previous = rollout.previousMode;
  if (previous >= 0) countPair(rollout.tally.transitions, previous, mode, rollout.modes);
  if (previous >= 0 && drive.lossPerAmp > 0) addSwitchingLosses(drive, previous, mode);
  rollout.previousMode = mode;
}

export function endDrivePeriod(rollout: Rollout, mode: i32, decision: i32): void {
  const drive = changetype<Drive>(rollout.plant), now = rollout.sources.now;
  rollout.tally.powerIn += drive.meanPower;
  rollout.tally.powerOut += drive.meanTorque * drive.speed;
  turnShaft(drive, now.speed, now.torque);
  nextRow(rollout, mode, decision);
}

/** The second half. */
export function applyToDrive(rollout: Rollout, teacher: usize, decision: i32): void {
  const drive = changetype<Drive>(rollout.plant), previous = rollout.previousMode, mode = rollout.delayed ? rollout.lastDecision : decision;
  if (teacher) label(rollout, teacher, decision);
  changeMode(rollout, mode);
  const dead = previous < 0 || previous == mode ? 0 : drive.deadTime;
  if (dead > 0) stepDrive(drive, rollout.envelope, deadMode(drive, previous, mode), dead, true);
  stepDrive(drive, rollout.envelope, mode, 1 - dead, dead == 0);
  endDrivePeriod(rollout, mode, decision);
}

/** Runs up to step `end`; false if the run diverged first. */
export function runDrive(rollout: Rollout, controller: Controller, teacher: usize, end: i32): bool {
  while (rollout.step < end) {
    if (!observeDrive(rollout)) return false;
    applyToDrive(rollout, teacher, decide(controller, rollout.seenTrace));
  }
  return true;
}
