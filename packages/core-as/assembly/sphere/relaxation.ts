import { VECTOR, at, laneSums, madd, put, quads, setVector, splatAt, vectorAt } from "../lanes";
import { Lattice, columnOf } from "./lattice";

const SWEEPS: i32 = 10;

@unmanaged export class Relaxation {
  /** The largest level. */
  top: f32;
  /** A vector a period: the point. */
  point: usize;
  /** A vector a period: V·point − centre. */
  residual: usize;
}

@inline export function sumOf(x: v128): f32 {
  return f32x4.extract_lane(laneSums(x, x, x, x), 0);
}

@inline export function inner(a: usize, b: usize, first: i32, end: i32): f32 {
  let sum = f32x4.splat(0);
  for (let i = first; i < end; i++) sum = madd(sum, vectorAt(a, i), vectorAt(b, i));
  return sumOf(sum);
}

export function recentre(relaxation: Relaxation, lattice: Lattice, centre: usize, tilts: usize): f32 {
  const horizon = lattice.search.horizon, modes = lattice.search.modes, legs = lattice.legs;
  const point = relaxation.point, residual = relaxation.residual, top = relaxation.top;
  for (let i = 0; i < horizon; i++) {
    setVector(point, i, f32x4.splat(0));
    setVector(residual, i, f32x4.neg(vectorAt(lattice.centre, i)));
  }
  for (let sweep = 0; sweep < SWEEPS; sweep++) {
    for (let period = 0; period < horizon; period++) {
      for (let leg = 0; leg < legs; leg++) {
        const column = columnOf(lattice, period, leg), level = at<f32>(point, period * 4 + leg);
        const curvature = inner(column, column, period, horizon);
        if (curvature == 0) continue;
        const next = max(-top, min(top, level - inner(column, residual, period, horizon) / curvature));
        if (next == level) continue;
        put<f32>(point, period * 4 + leg, next);
        for (let i = period; i < horizon; i++) setVector(residual, i, madd(vectorAt(residual, i), vectorAt(column, i), f32x4.splat(next - level)));
      }
    }
  }
  let size: f32 = 0;
  for (let period = 0; period < horizon; period++) {
    setVector(centre, period, f32x4.add(vectorAt(lattice.centre, period), vectorAt(residual, period)));
    const row = tilts + <usize>(period * quads(modes)) * VECTOR;
    memory.fill(row, 0, <usize>modes * 4);
    for (let leg = 0; leg < legs; leg++) {
      const slope: f32 = 2 * inner(columnOf(lattice, period, leg), residual, period, horizon);
      size += abs(slope) * top;
      for (let mode = 0; mode < modes; mode++) {
        put<f32>(row, mode, at<f32>(row, mode) + slope * at<f32>(lattice.levels, mode * 4 + leg) + abs(slope) * top);
      }
    }
  }
  return size;
}
