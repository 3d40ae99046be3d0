export const BEAM: i32 = 0;
export const EXACT: i32 = 1;
export const NETWORK: i32 = 2;
/** A network of six features, one hidden layer and four modes. */
export const NETWORK_6X4: i32 = 3;
export const BY_PREVIOUS_MODE: i32 = 4;
export const COMPENSATED: i32 = 5;
export const GUARD: i32 = 6;
/** A guard of six features and four modes. */
export const GUARD_6X4: i32 = 7;

/** What every controller starts with. It reads float32 features: the states, then the signals,
 * and for some the index of the previous mode. */
@unmanaged export class Controller {
  kind: i32;
  features: i32;
  modes: i32;
}

@inline export function previousModeOf(controller: Controller, features: usize): i32 {
  const index = i32x4.extract_lane(i32x4.trunc_sat_f32x4_s(v128.load32_zero(features + <usize>(controller.features - 1) * 4)), 0);
  return <i32>min<u32>(index, controller.modes - 1);
}
