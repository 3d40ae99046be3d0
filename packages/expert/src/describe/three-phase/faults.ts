import { equationsOf } from "./equations.js";
import type { Inverter } from "./inverter.js";
import { cornersOf, describePoint, pointOf, unreachable } from "./operating-point.js";

export function* inverterFaults(inverter: Inverter): Generator<string> {
  const equations = equationsOf(inverter);
  for (const [i, point] of [pointOf(inverter), ...cornersOf(inverter)].entries()) {
    const reason = unreachable(inverter, equations, point);
    if (!reason) continue;
    const [place, keys] = i === 0 ? ["the nominal point", "nominal"] : ["a corner of the ranges", "ranges"];
    yield `${reason}, at ${place} (${describePoint(inverter, point)}). Change ${keys}, or the limits`;
    return;
  }
}
