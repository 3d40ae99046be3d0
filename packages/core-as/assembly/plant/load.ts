import { at, put } from "../lanes";
import { Plant, VIN, setLoad } from "./plant";

/** Below this share of its rated voltage, a load of constant power gives up and acts as a resistor. */
export const UNDERVOLTAGE: f64 = 0.75;

/**
 * Sets a load that takes a constant power too. The plant takes a conductance exactly: the power's tangent at the rated
 * voltage, or below the knee its resistor. The sink holds, for a period, what that leaves of the load's current.
 */
export function drawPower(plant: Plant, conductance: f64, sink: f64, power: f64, rated: f64): void {
  const output = at<f64>(plant.vector, plant.ports + plant.output), knee = UNDERVOLTAGE * rated;
  const slope = output < knee ? power / (knee * knee) : -power / (rated * rated);
  const rest = output < knee ? 0 : power / output - slope * output;
  setLoad(plant, conductance + slope, sink + rest);
}

/** The same load on a regulated link. The link is slow, so the port holds all of its current for a period. */
export function drawFromLink(plant: Plant, power: f64, rated: f64): void {
  const vin = at<f64>(plant.vector, plant.supply), knee = max(vin, UNDERVOLTAGE * rated);
  put<f64>(plant.vector, VIN, power * vin / (knee * knee));
}
