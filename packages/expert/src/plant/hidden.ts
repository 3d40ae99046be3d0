import type { Plant, Rates } from "@fcsmpc/core-as";

/** The drops, indexed [topology][measured state][term]. */
export function dropsOf({ drops, rates }: Plant): Rates | undefined {
  if (!drops) return undefined;
  const width = rates[0][0].length;
  const measured = drops.length / rates.length / width;
  return rates.map((_, topology) =>
    Array.from({ length: measured }, (_, i) => (topology * measured + i) * width).map((at) =>
      drops.slice(at, at + width),
    ),
  );
}

/** The plant with one more hidden state, the last of its own. That holds still, and nothing depends on it yet. */
export function withHiddenState(plant: Plant, start: number): Plant {
  const widened = (row: readonly number[]): number[] => row.toSpliced(plant.jumps.length, 0, 0);
  return {
    ...plant,
    rates: plant.rates.map((rows) => [...rows, rows[0].map(() => 0)].map(widened)),
    sourceCurrent: plant.sourceCurrent.map(widened),
    outputs: plant.outputs.map((rows) => rows.map(widened)),
    drops: dropsOf(plant)?.flat().flatMap(widened),
    jumps: [...plant.jumps, 0],
    hidden: [...(plant.hidden ?? []), start],
  };
}
