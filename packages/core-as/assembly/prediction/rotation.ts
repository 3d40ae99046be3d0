import { at, put } from "../lanes";

/** The signals that turn from one period to the next. */
@unmanaged export class Rotation {
  /** An i32 for each of `count` vectors: the feature index of its α part. Its β part follows. */
  pairs: usize;
  count: i32;
  /** The feature that `angle` is multiplied by, or −1. */
  feature: i32;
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
