// What a controller knows of the diodes: that a current through one stops at zero.
import type { Valve } from "@fcsmpc/core-as";
import { dot } from "@fcsmpc/core-as/internal";
import type { Model, Scale } from "./model.js";

/** A blocking diode puts one voltage across all the inductors that feed it, so each gives way by the inverse of its inductance. */
export function valvesOf(model: Model, scale?: Scale): Valve[] {
  const { storage } = model.equations(scale);
  return (model.diodes ?? []).map(({ current: terms, modes }) => {
    const yields = terms.map((term, i) => term / storage[i]);
    return { terms, jumps: yields.map((part) => -part / dot(terms, yields)), modes };
  });
}

/** Brings each current that a diode has stopped back to zero. */
export function stopReverse(valves: readonly Valve[], state: number[], mode: number): void {
  for (const { terms, jumps, modes } of valves) {
    const reverse = modes.includes(mode) ? Math.min(dot(terms, state), 0) : 0;
    for (const [i, jump] of jumps.entries()) state[i] += reverse * jump;
  }
}
