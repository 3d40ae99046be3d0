// Which current each pair of switches commutates.
import type { Model } from "../../model/model.js";
import { type Converter, commutationsOf, rolesOf } from "./converter.js";
import { diodesOf } from "./diodes.js";
import { coefficientsOf } from "./matrices.js";
import { directionOf, levelOf, phasesOf } from "./operating-point.js";

/** Parallel phases with gates of their own are a leg each. In any other circuit, all gates carry the controlled current. */
function gatesByCurrent(converter: Converter): { state: number; gates: number[] }[] {
  const { modes, switches } = converter;
  const rows = modes.map((mode) => coefficientsOf(converter, mode));
  const n = converter.states.length;
  // A switch's resistance changes an equation too, so only the terms in voltages count.
  const isVoltage = (term: number): boolean => term === n || converter.states[term]?.unit === "V";
  const drives = (gate: number, state: number): boolean =>
    commutationsOf(converter, gate).some(([from, to]) =>
      rows[from][state].some(
        (factor, term) => isVoltage(term) && Math.abs(factor - rows[to][state][term]) > 0.1,
      ),
    );
  const [phases, gates] = [phasesOf(converter), [...switches.keys()]];
  const own =
    phases.length < 2
      ? []
      : phases.map((state) => ({ state, gates: gates.filter((gate) => drives(gate, state)) }));
  const areApart =
    own.length > 0 &&
    own.every((leg) => leg.gates.length > 0) &&
    gates.every((gate) => own.filter((leg) => leg.gates.includes(gate)).length === 1);
  return areApart && own.length <= 6 ? own : [{ state: rolesOf(converter).current, gates }];
}

export function legsOf(converter: Converter): Pick<Model, "legs" | "deadMode" | "devices"> {
  const { modes, states, nominal } = converter;
  const legs = gatesByCurrent(converter);
  const slopes = modes.map((mode) =>
    legs.map(({ state }) => levelOf(converter, mode, nominal.vin, state).slope),
  );
  // A current that a diode has stopped is zero, and has not reversed.
  const diodes = diodesOf(converter);
  const reversible = legs.reduce(
    (bits, { state }, leg) => (diodes.some(({ current }) => current[state]) ? bits : bits | (1 << leg)),
    0,
  );
  return {
    legs: legs.map(({ state, gates }) => ({
      current: states.map((_, i) => (i === state ? directionOf(converter, state) : 0)),
      gates,
    })),
    // While both devices of a pair are off, the current forces its way through a diode, and always through the one that opposes it.
    deadMode(from, to, allSigns) {
      const signs = allSigns & reversible;
      const keepsUnchangedGates = (mode: number): boolean =>
        modes[from].gates.every((gate, i) => gate !== modes[to].gates[i] || gate === modes[mode].gates[i]);
      // Measured against the first leg's current, so that ties fall the same way for either sign.
      const push = (mode: number): number =>
        slopes[mode].reduce((sum, slope, leg) => sum + (((signs >> leg) ^ signs) & 1 ? -slope : slope), 0);
      const possible = [...modes.keys()].filter(keepsUnchangedGates).sort((a, b) => push(a) - push(b));
      return possible[signs & 1 ? possible.length - 1 : 0];
    },
    // One device of each pair is in its inductor's path.
    devices: Math.max(1, legs[0].gates.length),
  };
}
