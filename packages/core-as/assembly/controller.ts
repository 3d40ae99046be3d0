export const BEAM: i32 = 0;
export const EXACT: i32 = 1;
export const NETWORK: i32 = 2;
/** A network of six features, one hidden layer and four modes. */
export const NETWORK_6X4: i32 = 3;

/** What every controller starts with. It reads float32 features: the states, then iref, vin and io. */
@unmanaged export class Controller {
  kind: i32;
  features: i32;
  modes: i32;
}
