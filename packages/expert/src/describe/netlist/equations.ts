// The states of a circuit, and their equations in each mode.

import { InputError, LIMITS } from "@fcsmpc/core-as";
import { solve } from "../../math/linear.js";
import { type Branch, ofKind, reverse } from "./branches.js";
import { groupsOf, pathAcross } from "./graph.js";
import { faultAt } from "./lines.js";
import { analyse, isForced, type Solution } from "./nodal.js";
import { requireSound } from "./soundness.js";
import { alternatingFault } from "./unsupported.js";

export interface SolvedMode extends Solution {
  name: string;
  gates: (0 | 1)[];
  /** Storage × derivative, indexed [state][states, vin, io]. */
  rows: number[][];
}

export interface Equations {
  /** The controlled current, the other currents, the other voltages, and the output. */
  states: Branch[];
  /** Of a split output: the indices of the voltages that are a part of vo. The last branch holds the rest. */
  beneath: number[];
  /** The series resistance of each of the output's capacitors, which the modes leave out. */
  esr: Map<Branch, number>;
  modes: SolvedMode[];
  /** vo ÷ vin with all modes equally long, under a light load. */
  gain: number;
  /** The indices of the currents that are negative while power flows to the load. */
  reversed: number[];
}

export const modeName = (gates: readonly number[]): string => `S${gates.join("")}`;
export const conducts = ({ closed }: Branch, gates: readonly number[]): boolean =>
  !closed || gates[closed[0]] === closed[1];

function solveModes(branches: readonly Branch[], states: readonly Branch[], gateCount: number): SolvedMode[] {
  const sources = [...states, ...ofKind(branches, "input"), ...ofKind(branches, "load")];
  return Array.from({ length: 2 ** gateCount }, (_, index) => {
    const gates = [...index.toString(2).padStart(gateCount, "0")].map((digit) => (digit === "1" ? 1 : 0));
    const conducting = branches.filter((branch) => conducts(branch, gates));
    requireSound(conducting, modeName(gates));
    const solution = analyse(conducting, sources);
    const rows = states.map((state, i) =>
      state.kind === "C"
        ? solution.currentIn(state)
        : solution.voltageAcross(state).map((value, j) => (j === i ? value - state.resistance : value)),
    );
    return { name: modeName(gates), gates, rows, ...solution };
  });
}

/** The states per volt of vin, under a light load, with each gate at 1 for this share of the time. */
function steadyStates(modes: readonly SolvedMode[], duty: number): number[] {
  const n = modes[0].rows.length;
  const shares = modes.map(({ gates }) =>
    gates.reduce<number>((share, gate) => share * (gate ? duty : 1 - duty), 1),
  );
  const mean = (i: number, j: number): number =>
    modes.reduce((sum, { rows }, m) => sum + shares[m] * rows[i][j], 0);
  // A little loss in every state gives the steady state one solution.
  const system = modes[0].rows.map((row, i) =>
    row.slice(0, n + 1).map((_, j) => (j === n ? mean(i, j) : (i === j ? 1e-4 : 0) - mean(i, j))),
  );
  return solve(system).map(([value]) => value);
}

/** The operating point is not known yet, so a diode is backwards only if it is so at each of these duty cycles. */
const DUTIES = [0.3, 0.5, 0.7];
/** A forward voltage above this share of vin is no drop on a resistance. */
const FORWARD = 0.05;

/** An open switch carries no current in the model, so each diode in it or across it must block. */
function requireBlocking(branches: readonly Branch[], modes: readonly SolvedMode[]): void {
  const points = DUTIES.map((duty) => [...steadyStates(modes, duty), 1, 0]);
  for (const { name, gates, voltageAcross } of modes) {
    const sideOf = groupsOf(branches.filter((each) => conducts(each, gates) && !isForced(each)));
    for (const open of branches.filter((each) => !conducts(each, gates))) {
      // Between two open switches in series, a node has no voltage of its own.
      if (sideOf(open.nodes[0]) !== sideOf(open.nodes[1])) continue;
      const volts = points.map((point) => voltageAcross(open).reduce((sum, k, j) => sum + k * point[j], 0));
      for (const [part, sign] of open.diodes) {
        if (!volts.every((each) => sign * each > FORWARD)) continue;
        const [what, ends] =
          part.letter === "M"
            ? [`the body diode of ${part.name}`, "drain and source"]
            : [part.name, "two nodes"];
        throw faultAt(
          part,
          `in mode ${name}, ${what} is forward biased, and conducts while ${open.name} should be open. Exchange its ${ends}`,
        );
      }
    }
  }
}

/** If each mode has a mirror image in which a current runs the other way, that current has no steady direction. */
function requireDirect(states: readonly Branch[], modes: readonly SolvedMode[]): void {
  for (const [i, inductor] of states.entries()) {
    if (inductor.kind !== "L") continue;
    const isVoltage = (j: number): boolean => j === states.length || states[j]?.kind === "C";
    const drives = modes.map(({ rows }) => rows[i].filter((_, j) => isVoltage(j)));
    if (drives.every((drive) => drives.some((other) => other.every((k, j) => Math.abs(k + drive[j]) < 0.5))))
      throw alternatingFault(inductor, "lies between two bridges");
  }
}

/** The controller needs a current that the switches drive. Of several, it takes the one nearest to the input. */
function byControl(inductors: readonly Branch[], states: readonly Branch[], modes: SolvedMode[]): Branch[] {
  const vin = states.length;
  function rankOf(inductor: Branch): number {
    const rows = modes.map((mode) => mode.rows[states.indexOf(inductor)]);
    const isVoltage = (j: number): boolean => j === vin || states[j]?.kind === "C";
    const isSwitched = rows.some((row) => row.some((k, j) => isVoltage(j) && Math.abs(k - rows[0][j]) > 0.5));
    return isSwitched ? 1 + rows.filter((row) => Math.abs(row[vin]) > 0.5).length : 0;
  }
  return inductors.toSorted((a, b) => rankOf(b) - rankOf(a));
}

/** The capacitor across the load, or else those in series across it, from its first node. Each is turned that way. */
function outputsOf(load: Branch, capacitors: readonly Branch[]): Branch[] {
  const stack = pathAcross(
    capacitors.toSorted((a, b) => a.resistance - b.resistance),
    load,
  );
  if (!stack?.length)
    throw faultAt(
      load,
      `no capacitor lies directly across the load ${load.name}, and vo must be the voltage of one, or of several in series`,
    );
  let [node] = load.nodes;
  for (const capacitor of stack) {
    if (capacitor.nodes[0] !== node) reverse(capacitor);
    node = capacitor.nodes[1];
  }
  return stack;
}

/** The same mode in terms of vo, the last state, in place of the voltage of the top capacitor: that is vo less those beneath. */
function inTermsOfOutput(mode: SolvedMode, beneath: readonly number[]): SolvedMode {
  const changed = (row: number[]): number[] =>
    row.map((k, j) => (beneath.includes(j) ? k - row[mode.rows.length - 1] : k));
  return {
    ...mode,
    rows: mode.rows.map(changed),
    voltageAcross: (edge) => changed(mode.voltageAcross(edge)),
    currentIn: (branch) => changed(mode.currentIn(branch)),
  };
}

/** Turns the load and the output's capacitors so that vo is positive, and takes their resistances out as their ESR. */
export function equationsOf(branches: readonly Branch[], gateCount: number): Equations {
  const [[load], inductors, capacitors] = (["load", "L", "C"] as const).map((kind) => ofKind(branches, kind));
  if (inductors.length === 0) throw new InputError("the power stage has no inductor");
  const count = inductors.length + capacitors.length;
  if (count > LIMITS.states)
    throw new InputError(`the circuit has ${count} states, and the limit is ${LIMITS.states}`);
  const stack = outputsOf(load, capacitors);
  const esr = new Map(stack.map((each) => [each, each.resistance]));
  for (const each of stack) each.resistance = 0;
  const inner = capacitors.filter((each) => !stack.includes(each));
  const draft = [...inductors, ...inner, ...stack];
  const drafted = solveModes(branches, draft, gateCount);
  requireDirect(draft, drafted);
  requireBlocking(branches, drafted);
  const gain = steadyStates(drafted, 0.5)
    .slice(-stack.length)
    .reduce((sum, volts) => sum + volts);
  if (gain < -1e-6) for (const branch of [load, ...stack.reverse()]) reverse(branch);
  const states = [...byControl(inductors, draft, drafted), ...inner, ...stack.toReversed()];
  const beneath = stack.slice(1).map((each) => states.indexOf(each));
  const modes = solveModes(branches, states, gateCount).map((mode) => inTermsOfOutput(mode, beneath));
  const points = DUTIES.map((duty) => steadyStates(modes, duty));
  const reversed = states.flatMap(({ kind }, i) =>
    kind === "L" && points.every((point) => point[i] < -1e-7) ? i : [],
  );
  return { states, beneath, esr, modes, gain: Math.abs(gain), reversed };
}
