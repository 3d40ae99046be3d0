// The grid behind the voltage sensor: an impedance, and a source with harmonics and a negative sequence.
import { Oscillator } from "../blocks/frames";
import { at, put } from "../lanes";
import { pairs } from "./exponential";
import { Plant } from "./plant";

/** An inductance here is divided by the period, and so is in Ω. */
@unmanaged export class Grid {
  /** An f64 for each order from 0 up to `highest`: its amplitude, as a share of the fundamental's. */
  harmonics: usize;
  highest: i32;
  resistance: f64;
  /** The filter's inductance in series with the grid's, and the sum of the two that the plant's rates have. */
  filter: f64;
  series: f64;
  /** The voltage at the terminals, as the period begins. */
  alpha: f64;
  beta: f64;
}

/** The change of a part of the grid's current in a period, at its present rate. */
@inline function rateOf(plant: Plant, topology: i32, state: i32): f64 {
  const columns = plant.states + plant.ports, height = 2 * pairs(plant.states, plant.ports);
  let rate: f64 = 0;
  for (let k = 0; k < columns; k++) rate += at<f64>(plant.rates, (topology * columns + k) * height + plant.ports + state) * at<f64>(plant.vector, k);
  return plant.gridShare * rate;
}

/**
 * Sets the terminal voltage under the topology that the last period ended in, and the plant's source for this period.
 * That source turns at the fundamental's frequency. It is given the volt-seconds of the distorted one, so the
 * harmonics cost no states. The first lane holds a value now, and the second a period later.
 */
export function feedGrid(grid: Grid, plant: Plant, clock: Oscillator, amplitude: f64, unbalance: f64, inductance: f64, topology: i32): void {
  const c = clock.nextCos, s = clock.nextSin, turnCos = clock.turnCos, turnSin = clock.turnSin;
  const cos = f64x2(c, c * turnCos - s * turnSin), sin = f64x2(s, c * turnSin + s * turnCos);
  // The source, and j times its integral over the angle.
  let alpha = c * (1 - unbalance), beta = s * (1 + unbalance);
  let fluxAlpha = f64x2.mul(cos, f64x2.splat(1 + unbalance)), fluxBeta = f64x2.mul(sin, f64x2.splat(1 - unbalance));
  for (let order = 2, re = cos, im = sin; order <= grid.highest; order++) {
    const turned = f64x2.sub(f64x2.mul(re, cos), f64x2.mul(im, sin));
    im = f64x2.add(f64x2.mul(re, sin), f64x2.mul(im, cos));
    re = turned;
    // Every third order is common to the phases, and drives no current. The one before it turns backwards.
    const share = order % 3 ? at<f64>(grid.harmonics, order) : 0, sense: f64 = order % 3 == 1 ? 1 : -1;
    if (share == 0) continue;
    alpha += share * f64x2.extract_lane(re, 0);
    beta += sense * share * f64x2.extract_lane(im, 0);
    fluxAlpha = f64x2.add(fluxAlpha, f64x2.mul(re, f64x2.splat(sense * share / order)));
    fluxBeta = f64x2.add(fluxBeta, f64x2.mul(im, f64x2.splat(share / order)));
  }
  const source = plant.vector + <usize>(plant.ports + plant.source) * 8, current = plant.gridCurrent;
  put<f64>(source, 0, amplitude * alpha);
  put<f64>(source, 1, amplitude * beta);
  grid.alpha = amplitude * alpha + grid.resistance * at<f64>(plant.vector, plant.ports + current) + inductance * rateOf(plant, topology, current);
  grid.beta = amplitude * beta + grid.resistance * at<f64>(plant.vector, plant.ports + current + 1) + inductance * rateOf(plant, topology, current + 1);

  const re = f64x2.extract_lane(fluxAlpha, 1) - f64x2.extract_lane(fluxAlpha, 0), im = f64x2.extract_lane(fluxBeta, 1) - f64x2.extract_lane(fluxBeta, 0);
  const chord = turnCos - 1, scale = amplitude / (chord * chord + turnSin * turnSin);
  put<f64>(source, 0, scale * (re * chord + im * turnSin));
  put<f64>(source, 1, scale * (im * chord - re * turnSin));
}
