// SIMD idioms, so that a kernel reads like its equation. Plain SIMD only: a fused multiply-add
// would round differently from one machine to the next.

/** Bytes in a vector. */
export const VECTOR: usize = 16;

/** sum + a·b on four float32 lanes. */
@inline export function madd(sum: v128, a: v128, b: v128): v128 {
  return f32x4.add(sum, f32x4.mul(a, b));
}

/** sum + a·b on two float64 lanes. */
@inline export function madd64(sum: v128, a: v128, b: v128): v128 {
  return f64x2.add(sum, f64x2.mul(a, b));
}

/** An integer maximum, which is exact for this purpose and has no NaN handling to pay for. */
@inline export function relu(x: v128): v128 {
  return i32x4.max_s(x, i32x4.splat(0));
}

@inline export function vectorAt(array: usize, index: i32): v128 {
  return v128.load(array + <usize>index * VECTOR);
}

@inline export function setVector(array: usize, index: i32, value: v128): void {
  v128.store(array + <usize>index * VECTOR, value);
}

/** Element `index` of a 32-bit array, in every lane. */
@inline export function splatAt(array: usize, index: i32): v128 {
  return v128.load32_splat(array + <usize>index * 4);
}

@inline export function at<T>(array: usize, index: i32): T {
  return load<T>(array + <usize>index * sizeof<T>());
}

@inline export function put<T>(array: usize, index: i32, value: T): void {
  store<T>(array + <usize>index * sizeof<T>(), value);
}

/** Σ a·b over two float32 arrays, in order. */
@inline export function dot(a: usize, b: usize, count: i32): f32 {
  let sum: f32 = 0;
  for (let i = 0; i < count; i++) sum += at<f32>(a, i) * at<f32>(b, i);
  return sum;
}

/** The number of vectors that hold `count` 32-bit values. */
@inline export function quads(count: i32): i32 {
  return (count + 3) >> 2;
}

@inline export function swapHalves(x: v128): v128 {
  return v128.shuffle<i32>(x, x, 2, 3, 0, 1);
}

@inline export function swapNeighbours(x: v128): v128 {
  return v128.shuffle<i32>(x, x, 1, 0, 3, 2);
}

@inline export function lowHalves(a: v128, b: v128): v128 {
  return v128.shuffle<i64>(a, b, 0, 2);
}

@inline export function highHalves(a: v128, b: v128): v128 {
  return v128.shuffle<i64>(a, b, 1, 3);
}

/** [Σa, Σb, Σc, Σd], each summed as (lane 0 + lane 2) + (lane 1 + lane 3). */
@inline export function laneSums(a: v128, b: v128, c: v128, d: v128): v128 {
  const ab = f32x4.add(v128.shuffle<f32>(a, b, 0, 4, 1, 5), v128.shuffle<f32>(a, b, 2, 6, 3, 7));
  const cd = f32x4.add(v128.shuffle<f32>(c, d, 0, 4, 1, 5), v128.shuffle<f32>(c, d, 2, 6, 3, 7));
  return f32x4.add(lowHalves(ab, cd), highHalves(ab, cd));
}

@inline export function laneSum(x: v128): f32 {
  const halves = f32x4.add(x, swapHalves(x));
  return f32x4.extract_lane(f32x4.add(halves, swapNeighbours(halves)), 0);
}

/** Σ a·b over all lanes of the vectors from `first` to before `end`. */
@inline export function inner(a: usize, b: usize, first: i32, end: i32): f32 {
  let sum = f32x4.splat(0);
  for (let i = first; i < end; i++) sum = madd(sum, vectorAt(a, i), vectorAt(b, i));
  return laneSum(sum);
}

@inline export function integerSum(x: v128): i32 {
  const halves = i32x4.add(x, swapHalves(x));
  return i32x4.extract_lane(i32x4.add(halves, swapNeighbours(halves)), 0);
}

/** The least unsigned lane, in every lane. */
@inline export function leastLanes(x: v128): v128 {
  const halves = i32x4.min_u(x, swapHalves(x));
  return i32x4.min_u(halves, swapNeighbours(halves));
}

@inline export function leastLane(x: v128): u32 {
  return i32x4.extract_lane(leastLanes(x), 0);
}

/** The largest float32 lane, in every lane. */
@inline export function largestLane(x: v128): v128 {
  const halves = f32x4.pmax(x, swapHalves(x));
  return f32x4.pmax(halves, swapNeighbours(halves));
}
