import type { ModelSearchSpec } from "@fcsmpc/core-as";

/**
 * The same search with a weight on a sum of states too. The kernels weigh each state alone, so the states are
 * mixed first: x′ = x + α·s·(s·x), with α such that w·|x′|² = w·|x|² + weight·(s·x)². The step that predicts
 * over a delay does the mixing, so the search reads the previous mode.
 */
export function withWeightOnSum(
  spec: ModelSearchSpec,
  terms: readonly number[],
  weight: number,
): ModelSearchSpec {
  const { slopes, targets, limits, valves } = spec.prediction;
  const own = Math.max(...spec.weights.filter((_, i) => terms[i] !== 0));
  if (!(weight > 0 && own > 0)) return spec;
  const count = terms.reduce((sum, term) => sum + term * term, 0);
  const alpha = (Math.sqrt(1 + (count * weight) / own) - 1) / count;
  const inverse = -alpha / (1 + count * alpha);
  const term = (i: number): number => terms[i] ?? 0;
  /** Mixes the rows of a matrix that has one a state or a feature. */
  const mixed = (rows: readonly (readonly number[])[]): number[][] =>
    rows.map((row, i) =>
      row.map(
        (value, j) => value + alpha * term(i) * rows.reduce((sum, other, k) => sum + term(k) * other[j], 0),
      ),
    );
  /** A row that reads the mixed states as this one reads the plain ones. */
  const reading = (row: readonly number[]): number[] =>
    row.map(
      (value, j) => value + inverse * term(j) * row.reduce((sum, other, k) => sum + term(k) * other, 0),
    );
  const features = [...slopes[0][0].keys()];
  const plusIdentity = (share: number, rows?: readonly (readonly number[])[]): number[][] =>
    features.map((i) => features.map((j) => (rows?.[i][j] ?? 0) + (i === j ? share : 0)));
  return {
    ...spec,
    delayModel: slopes.map((_, mode) => plusIdentity(-1, mixed(plusIdentity(1, spec.delayModel?.[mode])))),
    prediction: {
      ...spec.prediction,
      slopes: slopes.map((rows) => mixed(rows.map(reading))),
      targets: mixed(targets),
      limits: limits.map((limit) => ({ ...limit, terms: reading(limit.terms) })),
      ...(valves && {
        valves: valves.map((valve) => ({
          ...valve,
          terms: reading(valve.terms),
          jumps: mixed(valve.jumps.map((jump) => [jump])).flat(),
        })),
      }),
    },
  };
}
