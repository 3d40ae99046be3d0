export const FEEDFORWARD: i32 = 0;
export const PI: i32 = 1;
export const SHARING: i32 = 2;
export const CLARKE: i32 = 3;
export const PARK: i32 = 4;
export const OSCILLATOR: i32 = 5;
export const PLL: i32 = 6;
export const ROTOR: i32 = 7;
export const RAMP: i32 = 8;
export const TRIP: i32 = 9;
export const GRID_OBSERVER: i32 = 10;
export const DQ: i32 = 11;
export const FLUX_OBSERVER: i32 = 12;
export const REFERENCES: i32 = 13;

/** What every block starts with. An input is the address of an f64, and an output is an f64 field. */
@unmanaged export class Block {
  kind: i32;
  /** The next Block, or 0. */
  next: usize;
}

@inline export function signal(input: usize): f64 {
  return load<f64>(input);
}

@inline export function clamp(value: f64, lowest: f64, highest: f64): f64 {
  return min(max(value, lowest), highest);
}
