// What an inverter's controller reads, and where each thing lies.
import type { Layout } from "@fcsmpc/core-as";
import type { Feature, Model } from "../../model/model.js";
import { uses, type VectorEquation } from "./equations.js";
import { floats, type Inverter, MIDPOINT, outputOf, referenceName } from "./inverter.js";
import { largestAmplitude } from "./operating-point.js";

/** The rating of vn, as a share of that of vin. */
const MIDPOINT_SHARE = 0.25;

export type Features = Pick<Model, "features" | "layout" | "pairs">;

export function featuresOf(inverter: Inverter, equations: readonly VectorEquation[]): Features {
  const { states, nominal, ranges, limits } = inverter;
  const [slowest, fastest] = ranges.frequency ?? [0, 0];
  const ratings = {
    A: Math.max(...limits.current.map(Math.abs)),
    V: Math.max(nominal.vin, ranges.vin?.[1] ?? 0),
  };
  const vector = (name: string, unit: "A" | "V" | "Wb", state = 0): Feature[] => {
    const rating = unit === "Wb" ? 2 * largestAmplitude(inverter, equations, state) : ratings[unit];
    return ["Alpha", "Beta"].map((axis) => ({ name: name + axis, quantity: name, unit, rating }));
  };
  const scalar = (name: string, unit: "V" | "Hz", rating: number): Feature => ({
    name,
    quantity: name,
    unit,
    rating,
  });
  const vin = scalar("vin", "V", ratings.V);
  const features = [
    ...states.flatMap(({ name, unit }, i) => vector(name, unit, i)),
    // A symmetric network needs each vector at an even place, so vin comes with a midpoint.
    ...(floats(inverter)
      ? [{ ...scalar(MIDPOINT, "V", MIDPOINT_SHARE * ratings.V), isSigned: true }, vin]
      : []),
    ...vector(referenceName(inverter), states[outputOf(inverter)].unit),
    ...(uses(equations, "vg") ? vector("vg", "V") : []),
    ...(uses(equations, "io") ? vector("io", "A") : []),
    ...(slowest < fastest ? [scalar("frequency", "Hz", fastest)] : []),
    ...(floats(inverter) ? [] : [vin]),
  ];
  const placeOf = (quantity: string): number | undefined => {
    const place = features.findIndex((feature) => feature.quantity === quantity);
    return place < 0 ? undefined : place;
  };
  const layout: Layout = {
    features: features.length,
    states: 2 * states.length + Number(floats(inverter)),
    output: 2 * outputOf(inverter),
    outputs: 2,
    reference: placeOf(referenceName(inverter)) as number,
    source: placeOf("vg"),
    load: placeOf("io"),
    frequency: placeOf("frequency"),
    vin: features.indexOf(vin),
  };
  const pairs = features.flatMap(({ quantity }, i) => (features[i + 1]?.quantity === quantity ? i : []));
  return { features, layout, pairs };
}
