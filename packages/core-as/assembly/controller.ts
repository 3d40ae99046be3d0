export const BEAM: i32 = 0;
export const NETWORK: i32 = 1;

/** What every controller starts with. It reads float32 features: the states, then iref, vin and io. */
@unmanaged export class Controller {
  kind: i32;
  features: i32;
  modes: i32;
}
