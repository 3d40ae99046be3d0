import { madd, setVector, vectorAt } from "../lanes";

@unmanaged export class Adam {
  beta1: f64;
  beta2: f64;
  epsilon: f32;
  /** The betas to the power of the number of steps taken. */
  beta1Power: f64;
  beta2Power: f64;
  /** The length of each of the four arrays below. */
  vectors: i32;
  parameters: usize;
  gradient: usize;
  mean: usize;
  variance: usize;
}

/** A dead unit's moments decay for ever, and subnormal numbers are many times slower. */
@inline function flush(x: v128): v128 {
  return v128.andnot(x, f32x4.lt(f32x4.abs(x), f32x4.splat(1e-30)));
}

@inline function blend(old: v128, fresh: v128, beta: f64): v128 {
  return flush(madd(f32x4.mul(old, f32x4.splat(<f32>beta)), fresh, f32x4.splat(<f32>(1 - beta))));
}

export function adamStep(adam: Adam, rate: f64): void {
  adam.beta1Power *= adam.beta1;
  adam.beta2Power *= adam.beta2;
  const step = f32x4.splat(<f32>(-rate / (1 - adam.beta1Power)));
  const correction = f32x4.splat(<f32>(1 / sqrt(1 - adam.beta2Power)));
  for (let i = 0; i < adam.vectors; i++) {
    const gradient = vectorAt(adam.gradient, i);
    const mean = blend(vectorAt(adam.mean, i), gradient, adam.beta1);
    const variance = blend(vectorAt(adam.variance, i), f32x4.mul(gradient, gradient), adam.beta2);
    const spread = madd(f32x4.splat(adam.epsilon), f32x4.sqrt(variance), correction);
    setVector(adam.mean, i, mean);
    setVector(adam.variance, i, variance);
    setVector(adam.parameters, i, madd(vectorAt(adam.parameters, i), step, f32x4.div(mean, spread)));
  }
}
