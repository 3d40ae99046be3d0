/** start + Σ a·b, in order, over the entries of `a` from `first` on. */
export function dot(a: ArrayLike<number>, b: ArrayLike<number>, start = 0, first = 0): number {
  let sum = start;
  for (let i = first; i < a.length; i++) sum += a[i] * b[i];
  return sum;
}
