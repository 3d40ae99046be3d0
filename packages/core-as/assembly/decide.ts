import { BEAM, BY_PREVIOUS_MODE, COMPENSATED, Controller, EXACT, GUARD, GUARD_6X4, NETWORK_6X4 } from "./controller";
import { Network, decide6x4, decideAnyShape } from "./network";
import { Beam, beamDecide } from "./search/beam";
import { Exact, exactDecide } from "./search/exact";
import { Guard, decideGuarded, isAllSafe6x4 } from "./wrappers/guard";
import { ByPreviousMode, Compensated, decideByPreviousMode, decideCompensated } from "./wrappers/previous-mode";

/** The mode that a controller picks for one row of features. */
@inline export function decideInline(controller: Controller, features: usize): i32 {
  if (controller.kind == GUARD_6X4 && isAllSafe6x4(changetype<Guard>(controller), features)) controller = changetype<Guard>(controller).network;
  const kind = controller.kind;
  if (kind == NETWORK_6X4) return decide6x4(changetype<Network>(controller), features);
  if (kind == BEAM) return beamDecide(changetype<Beam>(controller), features);
  return decideOther(controller, features);
}

function decideOther(controller: Controller, features: usize): i32 {
  const kind = controller.kind;
  if (kind == EXACT) return exactDecide(changetype<Exact>(controller), features);
  if (kind == GUARD || kind == GUARD_6X4) return decideGuarded(changetype<Guard>(controller), features);
  if (kind == BY_PREVIOUS_MODE) return decideByPreviousMode(changetype<ByPreviousMode>(controller), features);
  if (kind == COMPENSATED) return decideCompensated(changetype<Compensated>(controller), features);
  return decideAnyShape(changetype<Network>(controller), features);
}

export function decide(controller: Controller, features: usize): i32 {
  return decideInline(controller, features);
}

/** Takes six features as arguments, which costs JavaScript less than to store them. */
export function decideSix(controller: Controller, scratch: usize, a: f32, b: f32, c: f32, d: f32, e: f32, f: f32): i32 {
  store<f32>(scratch, a, 0); store<f32>(scratch, b, 4); store<f32>(scratch, c, 8);
  store<f32>(scratch, d, 12); store<f32>(scratch, e, 16); store<f32>(scratch, f, 20);
  return decideInline(controller, scratch);
}

/** One decision at a time for each row; writes a byte a row. */
export function decideRows(controller: Controller, rows: usize, count: i32, modes: usize): void {
  const stride = <usize>controller.features * 4;
  for (const end = modes + count; modes < end; modes++, rows += stride) {
    store<u8>(modes, decideInline(controller, rows));
  }
}

/**
 * The same, but each row's address waits for the mode before it, as a closed loop's state does, so that
 * the processor cannot overlap two decisions. The shifted mode is always zero.
 */
export function decideRowsChained(controller: Controller, rows: usize, count: i32, modes: usize): void {
  const stride = <usize>controller.features * 4, shift = min(controller.modes, 31);
  for (const end = modes + count; modes < end; modes++) {
    const mode = decideInline(controller, rows);
    store<u8>(modes, mode);
    rows += stride + <usize>(mode >> shift);
  }
}
