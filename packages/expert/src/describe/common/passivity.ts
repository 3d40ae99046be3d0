// The energy balance of linear equations. Each row is storage × derivative of a state, and starts with a coefficient for each state.

export const TOLERANCE = 1e-9;

/** Whether the power that one of two states loses to the other all enters it. */
export const isCancelled = (rows: number[][], i: number, j: number): boolean =>
  Math.abs(rows[i][j] + rows[j][i]) <= TOLERANCE;

/** Whether the states lose power whatever their values: Cholesky's pivots of the symmetric part are all negative. */
export function isPassive(rows: number[][]): boolean {
  const slack = TOLERANCE * Math.max(1, ...rows.map((row, i) => -row[i]));
  const losses = rows.map((row, i) => rows.map((other, j) => (i === j ? slack : 0) - row[j] - other[i]));
  return losses.every((pivot, k) => {
    for (const row of losses.slice(k + 1))
      for (let j = row.length - 1; j >= k; j--) row[j] -= (row[k] / pivot[k]) * pivot[j];
    return pivot[k] > 0;
  });
}

/**
 * For each row, the columns up to its own whose terms create energy. Power that leaves one state must enter another,
 * so the coefficients are skew-symmetric, but for resistances, which may only take power.
 */
export function activeTerms(rows: number[][]): number[][] {
  const isLossy = isPassive(rows);
  return rows.map((row, i) =>
    [...rows.keys()].filter((j) =>
      j === i ? row[i] > TOLERANCE : j < i && !isLossy && !isCancelled(rows, i, j),
    ),
  );
}

/** A term that creates or destroys energy. */
export interface EnergyFault {
  /** The mode in which it stands. An inverter's equations hold in all its modes, and this is then "any". */
  mode: string;
  /** The state in whose equation the term stands. */
  state: string;
  term: string;
  message: string;
}
