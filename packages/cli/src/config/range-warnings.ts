import { figure } from "@fcsmpc/bench/internal";
import type { Converter, Profile } from "@fcsmpc/expert";

/** An input this many times beyond its range is more likely a wrong unit than a test. */
const FAR = 1.5;

function extremes(values: ArrayLike<number> = []): [number, number] {
  let [low, high] = [Infinity, -Infinity];
  for (let i = 0; i < values.length; i++) [low, high] = [Math.min(low, values[i]), Math.max(high, values[i])];
  return [low, high];
}

/** What to say of a scenario whose inputs lie far outside the converter's ranges. A light load never does. */
export function rangeWarnings({ ranges, vref }: Converter, { vin, R, io }: Profile): string[] {
  const [[lowest, highest], [leastR], [leastIo, mostIo]] = [vin, R, io].map(extremes);
  const load = Math.max(vref / leastR, mostIo, -leastIo);
  const heaviest = vref / ranges.R[0];
  const farVin = lowest < ranges.vin[0] / FAR ? lowest : highest > ranges.vin[1] * FAR ? highest : undefined;
  return [
    ...(farVin === undefined
      ? []
      : [`vin reaches ${figure(farVin)} V, far outside its range of ${ranges.vin.join(" to ")} V`]),
    ...(load > FAR * heaviest
      ? [`the load reaches ${figure(load)} A, far outside its range of up to ${figure(heaviest)} A`]
      : []),
  ].map((fault) => `${fault}: check the scenario's units and probe factors`);
}
