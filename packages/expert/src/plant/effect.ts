import type { Plant, Rates } from "@fcsmpc/core-as";
import type { Effects } from "../model/hardware.js";
import type { Model, Scale } from "../model/model.js";

/** What an effect may build on. */
export interface IdealCircuit {
  model: Model;
  scale?: Scale;
  storage: readonly number[];
  /** Indexed [mode][state][the plant's term]: storage × derivative. */
  coefficients: Rates;
}

/** Returns the plant with one more effect, or as it is if that is off. */
export type PlantEffect = (plant: Plant, effects: Required<Effects>, ideal: IdealCircuit) => Plant;
