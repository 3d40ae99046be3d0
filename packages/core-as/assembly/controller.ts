export const BEAM: i32 = 0;
export const EXACT: i32 = 1;
export const COMPENSATED: i32 = 2;
export const GUARD: i32 = 3;
export const NETWORK: i32 = 4;
/** A network whose one hidden layer stays in registers. */
export const SMALL_NETWORK: i32 = 5;
/** A network of six features, one hidden layer and four modes. */
export const NETWORK_6X4: i32 = 6;
export const SYMMETRIC: i32 = 7;
/** A symmetric network that stays in registers. */
export const SMALL_SYMMETRIC: i32 = 8;
export const VIEWED: i32 = 9;

/** What every controller starts with. It reads float32 features: the states, then the signals,
 * and for some the index of the previous mode. */
@unmanaged export class Controller {
  kind: i32;
  features: i32;
  modes: i32;
}

@inline export function previousModeOf(controller: Controller, features: usize): i32 {
  // Adding 2²³ leaves a whole number in the low bits, sooner than a conversion would.
  const index = reinterpret<u32>(load<f32>(features + <usize>(controller.features - 1) * 4) + <f32>0x800000) & 0xff;
  return <i32>min<u32>(index, controller.modes - 1);
}
