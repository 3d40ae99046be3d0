/** The chance of at most `failures` in `count` trials, each of which fails at `rate`. */
function chanceOfAtMost(failures: number, count: number, rate: number): number {
  let [logTerm, sum] = [count * Math.log1p(-rate), 0];
  for (let k = 0; k <= failures; k++) {
    sum += Math.exp(logTerm);
    logTerm += Math.log(((count - k) * rate) / ((k + 1) * (1 - rate)));
  }
  return sum;
}

/** Clopper and Pearson's one-sided bound: with 95% confidence, the true failure rate is below it. */
export function failureRateBound(failures: number, count: number): number {
  if (failures >= count) return 1;
  let [low, high] = [failures / count, 1];
  for (let i = 0; i < 50; i++) {
    const middle = (low + high) / 2;
    if (chanceOfAtMost(failures, count, middle) > 0.05) low = middle;
    else high = middle;
  }
  return Number(high.toPrecision(6));
}
