import { VECTOR, at, madd, put } from "../lanes";

/** The signals that turn from one period to the next. */
@unmanaged export class Rotation {
  /** An i32 for each of `count` vectors: the feature index of its α part. Its β part follows. */
  pairs: usize;
  count: i32;
  /** The feature that `angle` is multiplied by, or −1. */
  feature: i32;
  /** If the vectors are given as directions: the feature that is their length. Else −1. */
  length: i32;
  /** In radians a period. */
  angle: f64;
  /** The angle that it was last aimed at, with its cosine and sine. */
  aimed: f64;
  cos: f32;
  sin: f32;
}

/** Sets the cosine and sine for these features: a series on an angle of at most 1, which is then doubled back. */
export function aim(rotation: Rotation, features: usize): void {
  let angle = rotation.feature < 0 ? rotation.angle : rotation.angle * at<f32>(features, rotation.feature);
  if (angle == rotation.aimed) return;
  rotation.aimed = angle;
  let halvings = 0, cos = 1.0, sin = 1.0;
  for (; abs(angle) > 1; halvings++) angle *= 0.5;
  for (let n = 14.0; n > 0; n -= 2) {
    cos = 1 - cos * (angle * angle / (n * (n - 1)));
    sin = 1 - sin * (angle * angle / (n * (n + 1)));
  }
  for (sin *= angle; halvings > 0; halvings--) {
    // Dividing by the squared length keeps it at 1, however many doublings there are.
    const length = cos * cos + sin * sin, doubled = (cos * cos - sin * sin) / length;
    sin = 2 * sin * cos / length;
    cos = doubled;
  }
  rotation.cos = <f32>cos;
  rotation.sin = <f32>sin;
}

/** Turns the vectors in a row of features by one period. */
@inline export function turn(rotation: Rotation, row: usize): void {
  for (let i = 0; i < rotation.count; i++) {
    const pair = at<i32>(rotation.pairs, i), alpha = at<f32>(row, pair), beta = at<f32>(row, pair + 1);
    put<f32>(row, pair, rotation.cos * alpha - rotation.sin * beta);
    put<f32>(row, pair + 1, rotation.sin * alpha + rotation.cos * beta);
  }
}

/** Gives each direction in a row its length. */
@inline export function lengthen(rotation: Rotation, row: usize): void {
  for (let i = 0; rotation.length >= 0 && i < 2 * rotation.count; i++) {
    const place = at<i32>(rotation.pairs, i >> 1) + (i & 1);
    put<f32>(row, place, at<f32>(row, place) * at<f32>(row, rotation.length));
  }
}

/** Slopes that depend on the speed: a polynomial in the angle of a period. */
@unmanaged export class Schedule {
  /** A table like the slopes for each power, the highest first, and the bytes from one to the next. */
  tables: usize;
  tablesEnd: usize;
  stride: usize;
}

/** Writes the bytes of `slopes` from `first` up to `end`, for the angle that the rotation is aimed at. */
export function schedule(self: Schedule, rotation: Rotation, slopes: usize, first: usize, end: usize): void {
  // The polynomial means nothing beyond a radian, and must not overflow.
  const angle = f32x4.splat(<f32>min(max(rotation.aimed, -1), 1)), stride = self.stride, tablesEnd = self.tablesEnd;
  for (let offset = first; offset < end; offset += 2 * VECTOR) {
    let table = self.tables + offset, a = v128.load(table), b = v128.load(table, 16);
    while ((table += stride) < tablesEnd) {
      a = madd(v128.load(table), a, angle);
      b = madd(v128.load(table, 16), b, angle);
    }
    v128.store(slopes + offset, a);
    v128.store(slopes + offset, b, 16);
  }
}
