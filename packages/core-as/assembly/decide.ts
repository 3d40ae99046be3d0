import { Controller, NETWORK } from "./controller";
import { Network, networkDecide } from "./network";
import { Beam, beamDecide } from "./search/beam";

/** The mode that a controller picks for one row of features. */
@inline export function decideInline(controller: Controller, features: usize): i32 {
  if (controller.kind == NETWORK) return networkDecide(changetype<Network>(controller), features);
  return beamDecide(changetype<Beam>(controller), features);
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
