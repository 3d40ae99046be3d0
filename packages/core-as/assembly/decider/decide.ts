import { BEAM, COMPENSATED, Controller, EXACT, GUARD, NETWORK, NETWORK_6X4, SMALL_NETWORK, SMALL_SYMMETRIC, SYMMETRIC, VIEWED } from "../controller";
import { Network, decide6x4, decideSmall, decideTiled } from "../network";
import { Beam, beamDecide } from "../search/beam";
import { Exact } from "../prediction/search";
import { exactDecide } from "../search/exact";
import { Symmetric, decideSmallSymmetric, decideSymmetric } from "../symmetric";
import { Guard, decideGuarded, isAllSafe } from "./guard";
import { Compensated, decideCompensated } from "./previous-mode";
import { Viewed, decideViewed } from "./view";

/** The mode that a controller picks for one row of features. A call would be much of the smallest network's time. */
@inline export function decideInline(controller: Controller, features: usize): i32 {
  if (controller.kind == GUARD && isAllSafe(changetype<Guard>(controller), features)) controller = changetype<Guard>(controller).network;
  if (controller.kind == NETWORK_6X4) return decide6x4(changetype<Network>(controller), features);
  return controller.kind == SMALL_SYMMETRIC ? decideSmallSymmetric(changetype<Symmetric>(controller), features) : decideOther(controller, features);
}

function decideOther(controller: Controller, features: usize): i32 {
  const kind = controller.kind;
  if (kind == SYMMETRIC) return decideSymmetric(changetype<Symmetric>(controller), features);
  if (kind == SMALL_NETWORK) return decideSmall(changetype<Network>(controller), features);
  if (kind == NETWORK) return decideTiled(changetype<Network>(controller), features);
  if (kind == GUARD) return decideGuarded(changetype<Guard>(controller), features);
  // The module for networks is compiled with this name defined.
  if (isDefined(WITHOUT_SEARCHES)) return 0;
  if (kind == VIEWED) return decideViewed(changetype<Viewed>(controller), features);
  if (kind == BEAM) return beamDecide(changetype<Beam>(controller), features);
  if (kind == EXACT) return exactDecide(changetype<Exact>(controller), features);
  return decideCompensated(changetype<Compensated>(controller), features);
}

export function decide(controller: Controller, features: usize): i32 {
  return decideInline(controller, features);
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
