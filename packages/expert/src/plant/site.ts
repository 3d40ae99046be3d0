// The plant effects of what a converter is connected to: a grid with an impedance, and a DC link that is no source.
import type { PlantEffect } from "./effect.js";
import { withHiddenState } from "./hidden.js";

/** The core puts in the true inductance, which a scenario may change, and the distortion of the source. */
export const gridBehindSensor: PlantEffect = (plant, _, { model: { grid, period }, storage }) => {
  if (!grid) return plant;
  const { current, inductance, resistance, harmonics } = grid;
  const [series, filter] = [storage[current] / period, (storage[current] - inductance) / period];
  return { ...plant, grid: { current, resistance, series, filter, harmonics } };
};

/** A state takes the place of vin in every equation. It loses the source's current, and that of the load. */
export const regulatedLink: PlantEffect = (stiff, _, { model: { link, period, layout }, scale }) => {
  if (!link) return stiff;
  const plant = withHiddenState(stiff, link.setPoint);
  const [state, port] = [stiff.jumps.length, plant.sourceCurrent[0].length - layout.outputs - 1];
  const gain = period / link.capacitance(scale);
  const moved = (row: readonly number[]): number[] => row.with(state, row[port]).with(port, 0);
  return {
    ...plant,
    link: state,
    rates: plant.rates.map((rows, topology) =>
      rows.map(moved).with(
        state,
        plant.sourceCurrent[topology].with(port, 1).map((amps) => -gain * amps),
      ),
    ),
    // The port now has the load's current, so its product with this is still the power that comes in.
    sourceCurrent: plant.sourceCurrent.map((row) => row.map((_, term) => -Number(term === state))),
  };
};
