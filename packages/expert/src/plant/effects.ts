// The plant effects: what a real power stage has that a controller's equations leave out.
import { InputError, type Rates } from "@fcsmpc/core-as";
import { gateChanges, type Model } from "../model/model.js";
import { realDiodes } from "./diodes.js";
import type { PlantEffect } from "./effect.js";
import { gridBehindSensor, regulatedLink } from "./site.js";

/** The winding and the conducting devices, in series with each leg's inductor. */
const conduction: PlantEffect = (plant, { windingResistance, switchResistance }, { model, storage }) => {
  const series = windingResistance + model.devices * switchResistance;
  if (series === 0) return plant;
  const lossy = (row: readonly number[], i: number): readonly number[] =>
    model.legs.some(({ current }) => current[i])
      ? row.with(i, row[i] - series * (model.period / storage[i]))
      : row;
  return { ...plant, rates: plant.rates.map((rows) => rows.map(lossy)) };
};

/** Wherever an equation or a sensor has a capacitor's voltage, it gets that of the terminals. */
const capacitorEsr: PlantEffect = (plant, { esr }, { model, storage, coefficients }) => {
  const {
    capacitors,
    esr: own = [],
    stacked = [],
    layout: { output },
  } = model;
  if (esr === 0 && !own.some(Boolean)) return plant;
  // Capacitors in parallel share the current.
  const dropOf = (i: number, amps: number): number =>
    capacitors[i] > 0 ? (amps * esr) / capacitors[i] + amps * (own[i] ?? 0) : 0;
  /** A stack has the drops of all its capacitors. The top one moves by what the others do not. */
  function stackDrop(rows: Rates[number], term: number): number {
    const ofTop = (of: (i: number) => number): number =>
      stacked.reduce((rest, k) => rest - of(k) / storage[k], of(output) / storage[output]);
    const top = dropOf(output, ofTop((i) => rows[i][term]) / ofTop(() => 1));
    return stacked.reduce((sum, k) => sum + dropOf(k, rows[k][term]), top);
  }
  const drops = coefficients.map((rows) =>
    rows.map((row, i) =>
      row.map((amps, term) => (i === output && stacked.length > 0 ? stackDrop(rows, term) : dropOf(i, amps))),
    ),
  );
  const atTerminals = (rows: Rates[number], mode: number): number[][] =>
    rows.map((row) =>
      row.map((value, term) => value + drops[mode].reduce((sum, drop, j) => sum + row[j] * drop[term], 0)),
    );
  return {
    ...plant,
    rates: plant.rates.map(atTerminals),
    outputs: plant.outputs.map(atTerminals),
    drops: drops.flat(2),
  };
};

export function requireDeadTimeFits(
  { period, switches }: Pick<Model, "period" | "switches">,
  deadTime: number,
): void {
  if (deadTime >= period)
    throw new InputError(`a dead time of ${deadTime} s must be shorter than the period, ${period} s`);
  if (deadTime > 0 && switches.length === 0)
    throw new InputError("dead time needs the converter's switches, and the gates of each mode");
}

const deadModes = new WeakMap<Model, number[]>();

/** Indexed [previous mode][mode][signs]. It is the same for every run, and large for a three-level bridge. */
function deadModesOf(model: Model): number[] {
  const { modes, legs } = model;
  const table =
    deadModes.get(model) ??
    modes.flatMap((_, from) =>
      modes.flatMap((_, to) =>
        Array.from({ length: 2 ** legs.length }, (_, signs) =>
          from === to ? to : model.deadMode(from, to, signs),
        ),
      ),
    );
  deadModes.set(model, table);
  return table;
}

function switchingLosses(model: Model, energy: number): number[] {
  const lossPerAmp = energy / model.period / model.size.current;
  const changes = model.legs.map(({ gates }) => gateChanges(model, gates).flat());
  return changes[0].flatMap((_, transition) => changes.map((counts) => counts[transition] * lossPerAmp));
}

/** Each change of a gate costs energy, and the diodes choose the mode until the dead time ends. */
const commutation: PlantEffect = (plant, { deadTime, switchingEnergy }, { model }) => {
  if (deadTime === 0 && switchingEnergy === 0) return plant;
  requireDeadTimeFits(model, deadTime);
  const events = {
    currents: model.legs.map(({ current }) => current),
    times: deadTime > 0 ? [deadTime / model.period] : [],
    topologies: deadTime > 0 ? deadModesOf(model) : [],
    losses: switchingEnergy > 0 ? switchingLosses(model, switchingEnergy) : undefined,
  };
  return { ...plant, events };
};

/** In the order in which they are applied. */
export const PLANT_EFFECTS: readonly PlantEffect[] = [
  conduction,
  capacitorEsr,
  commutation,
  regulatedLink,
  gridBehindSensor,
  realDiodes,
];
