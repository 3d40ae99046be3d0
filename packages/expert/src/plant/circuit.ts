// The true circuit of a run, with its resistances.
import type { Circuit } from "@fcsmpc/core-as";
import type { Effects } from "../model/hardware.js";
import type { Model, Scale } from "../model/model.js";

/** The features that the plant's equations read, in its order: the states, a rotating source, vin and the loads. */
function termsOf({ layout }: Model): number[] {
  const parts = (first?: number): number[] =>
    first === undefined ? [] : layout.vectors ? [first, first + 1] : [first];
  // An inverter with no load has the load's terms all the same, and they are zero.
  return [...Array(layout.states).keys(), ...parts(layout.source), layout.vin, ...parts(layout.load ?? -2)];
}

/** `esrDrops` is indexed [mode][state][term]: what ESR adds to a capacitor's voltage. */
export function circuitOf(
  model: Model,
  effects: Required<Effects>,
  scale?: Scale,
): Circuit & { esrDrops?: number[] } {
  const { layout, period, legs, capacitors, esr = [] } = model;
  const { storage, coefficients: byFeature, jumps } = model.equations(scale);
  const terms = termsOf(model);
  const coefficients = byFeature.map((rows) => rows.map((row) => terms.map((feature) => row[feature] ?? 0)));
  const vin = terms.indexOf(layout.vin);
  // Capacitors in parallel share the current.
  const drops = coefficients.map((rows) =>
    rows.map((row, i) =>
      row.map((share) =>
        capacitors[i] > 0 ? (share * effects.esr) / capacitors[i] + share * (esr[i] ?? 0) : 0,
      ),
    ),
  );
  const hasEsr = effects.esr > 0 || esr.some(Boolean);
  /** Wherever an equation has a capacitor's voltage, it gets that of the terminals. */
  const atTerminals = (row: number[], mode: number): number[] =>
    hasEsr
      ? row.map((value, term) => value + drops[mode].reduce((sum, drop, j) => sum + row[j] * drop[term], 0))
      : row;
  const series = effects.windingResistance + model.devices * effects.switchResistance;
  function rateOf(row: number[], i: number): number[] {
    const rates = row.map((value) => (value * period) / storage[i]);
    if (legs.some(({ current }) => current[i] !== 0)) rates[i] -= series * (period / storage[i]);
    return rates;
  }
  // The power of amplitude-invariant vectors is 3/2 of their product.
  const powerFactor = layout.vectors ? 1.5 : 1;
  const outputs = (layout.vectors ? [0, 1] : [0]).map((part) =>
    terms.map((_, term) => Number(term === layout.output + part)),
  );
  return {
    rates: coefficients.map((rows, mode) => rows.map((row, i) => atTerminals(rateOf(row, i), mode))),
    // The source feeds each state whose equation holds vin, less what a complement capacitor gives back.
    sourceCurrent: coefficients.map((rows) =>
      terms.map((_, term) =>
        rows.reduce((sum, row, i) => sum - jumps[i] * row[term], powerFactor * (rows[term]?.[vin] ?? 0)),
      ),
    ),
    outputs: coefficients.map((_, mode) => outputs.map((row) => atTerminals(row, mode))),
    deadShare: effects.deadTime / period,
    jumps,
    ...(hasEsr && { esrDrops: drops.flat(2) }),
  };
}
