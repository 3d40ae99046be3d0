// The true circuit of a run: the model's equations on that run's components, and then each effect.
import type { Plant } from "@fcsmpc/core-as";
import { placesOf } from "@fcsmpc/core-as/internal";
import type { Effects } from "../model/hardware.js";
import type { Model, Scale } from "../model/model.js";
import { PLANT_EFFECTS } from "./effects.js";

export function plantOf(model: Model, effects: Required<Effects>, scale?: Scale): Plant {
  const { layout, period, pairs } = model;
  const { storage, coefficients: byFeature, jumps } = model.equations(scale);
  const outputs = placesOf(layout, "output");
  // A converter with no load has the load's terms all the same, and they are zero.
  const loads = outputs.map((_, i) => placesOf(layout, "load")[i] ?? -1);
  const terms = [...storage.keys(), ...placesOf(layout, "source"), layout.vin, ...loads];
  const coefficients = byFeature.map((rows) => rows.map((row) => terms.map((feature) => row[feature] ?? 0)));
  const vin = terms.indexOf(layout.vin);
  // The power of amplitude-invariant vectors is 3/2 of their product.
  const powerFactors = terms.map((_, i) => (pairs.includes(i) || pairs.includes(i - 1) ? 1.5 : 1));
  const outputRows = outputs.map((state) => terms.map((_, term) => Number(term === state)));
  const ideal: Plant = {
    rates: coefficients.map((rows) =>
      rows.map((row, i) => row.map((value) => (value * period) / storage[i])),
    ),
    // The source feeds each state whose equation holds vin, less what a complement capacitor gives back.
    sourceCurrent: coefficients.map((rows) =>
      terms.map((_, term) =>
        rows.reduce(
          (sum, row, i) => sum - jumps[i] * row[term],
          powerFactors[term] * (rows[term]?.[vin] ?? 0),
        ),
      ),
    ),
    outputs: coefficients.map(() => outputRows),
    jumps,
  };
  return PLANT_EFFECTS.reduce(
    (plant, effect) => effect(plant, effects, { model, scale, storage, coefficients }),
    ideal,
  );
}
