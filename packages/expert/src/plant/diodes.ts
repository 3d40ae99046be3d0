// Real diodes: a forward voltage and a resistance while they conduct, and no current while they block.
//
// A voltage u in series with a diode whose current is c·x adds −c·u to the inductors' voltages, by reciprocity.
// That gives the forward voltage's part, and also the equations while it blocks: u is then whatever holds c·x at zero.
// Where a resistor gives that current a term g·v in a capacitor's voltage, u also adds g·u to that capacitor's current.
import type { Exit, Plant } from "@fcsmpc/core-as";
import { dot } from "@fcsmpc/core-as/internal";
import { solve } from "../math/linear.js";
import type { Diode } from "../model/model.js";
import type { PlantEffect } from "./effect.js";
import { dropsOf, withHiddenState } from "./hidden.js";

type Rows = readonly (readonly number[])[];

/** How far each state falls in a period of this mode, for one volt in series with a diode. */
type Push = (diode: Diode, mode: number) => number[];

/** A mode while some of its diodes block. */
interface Topology {
  mode: number;
  blocked: Diode[];
  /** Indexed [state][blocked diode]: how far the state moves for each amp that the diode's current does, while the others' hold. */
  shifts: Rows;
  /** Indexed [blocked diode][term]: the voltage by which it is forward biased. */
  biases: Rows;
  rates: Rows;
}

/** Past this, the current of one diode follows from those of the others, as in a series of two. */
const DEPENDENT = 1e9;

/** Nothing if the others already keep a diode from conducting. */
function whileBlocked(mode: number, blocked: Diode[], rates: Rows, pushOf: Push): Topology | undefined {
  const pushes = blocked.map((diode) => pushOf(diode, mode));
  const coupling = blocked.map(({ current }) => pushes.map((push) => dot(current, push)));
  const inverse = solve(coupling.map((row, j) => [...row, ...row.map((_, k) => Number(j === k))]));
  if (!inverse.every((row, j) => Math.abs(row[j] * coupling[j][j]) < DEPENDENT)) return undefined;
  const column = (rows: Rows, j: number): number[] => rows.map((row) => row[j] ?? 0);
  const rises = blocked.map(({ current }) => rates[0].map((_, term) => dot(current, column(rates, term))));
  const biases = inverse.map((row) => rates[0].map((_, term) => dot(row, column(rises, term))));
  return {
    mode,
    blocked,
    shifts: rates.map((_, i) => inverse.map((row) => dot(row, column(pushes, i)))),
    biases,
    rates: rates.map((row, i) =>
      row.map((rate, term) => rate - dot(column(pushes, i), column(biases, term))),
    ),
  };
}

/** The modes themselves, then those with one diode blocked, then with two, and so on. */
function topologiesOf(diodes: Diode[], conducting: readonly Rows[], pushOf: Push): Topology[] {
  const all = conducting.flatMap((rates, mode) => whileBlocked(mode, [], rates, pushOf) ?? []);
  for (const { mode, blocked } of all)
    for (const diode of diodes.slice(diodes.indexOf(blocked[blocked.length - 1]) + 1)) {
      const next =
        diode.modes.includes(mode) && whileBlocked(mode, [...blocked, diode], conducting[mode], pushOf);
      if (next) all.push(next);
    }
  return all;
}

function exitsOf(diodes: Diode[], topologies: Topology[]): Exit[][] {
  const keyOf = (mode: number, isBlocked: (diode: Diode) => boolean): string =>
    `${mode} ${diodes.map((diode) => Number(isBlocked(diode))).join("")}`;
  const indices = new Map(
    topologies.map(({ mode, blocked }, i) => [keyOf(mode, (diode) => blocked.includes(diode)), i]),
  );
  return topologies.map(({ mode, blocked, biases, rates }) =>
    diodes.flatMap((diode): Exit[] => {
      const topology = indices.get(keyOf(mode, (each) => blocked.includes(each) !== (each === diode)));
      if (topology === undefined) return [];
      if (blocked.includes(diode))
        return [{ topology, watch: biases[blocked.indexOf(diode)].map((bias) => -bias) }];
      const next = topologies[topology];
      const jumps = next.shifts.map((row) => -row[next.blocked.indexOf(diode)]);
      return [{ topology, watch: rates[0].map((_, term) => diode.current[term] ?? 0), jumps }];
    }),
  );
}

/** It adds topologies, so it comes after the effects that know only the modes. */
export const realDiodes: PlantEffect = (ideal, _, { model, storage }): Plant => {
  const { diodes = [], period, stacked = [], layout } = model;
  if (diodes.length === 0) return ideal;
  // A state that stays at one volt stands for the constant term.
  const volt = diodes.some(({ voltage }) => voltage > 0) ? ideal.jumps.length : -1;
  const plant = volt < 0 ? ideal : withHiddenState(ideal, 1);
  const gains = storage.map((each) => period / each);
  function pushOf({ current, bypass }: Diode, mode: number): number[] {
    const terms = bypass?.[mode];
    if (!terms) return current.map((term, i) => term * gains[i]);
    // A term in a stack's voltage is one in that of each of its capacitors.
    const rises = terms.map(
      (term, i) => (term + (stacked.includes(i) ? terms[layout.output] : 0)) * gains[i],
    );
    for (const i of stacked) rises[layout.output] += terms[i] * gains[i];
    return current.map((term, i) => term * gains[i] - rises[i]);
  }
  const drop = ({ current, voltage, resistance }: Diode, term: number): number =>
    term === volt ? voltage : resistance * (current[term] ?? 0);
  const conducting = plant.rates.map((rows, mode) =>
    diodes
      .filter(({ modes }) => modes.includes(mode))
      .reduce((rates, diode) => {
        const push = pushOf(diode, mode);
        return rates.map((row, i) =>
          push[i] ? row.map((rate, term) => rate - push[i] * drop(diode, term)) : row,
        );
      }, rows),
  );
  const topologies = topologiesOf(diodes, conducting, pushOf);
  const ofModes = <T>(table: readonly T[]): T[] => topologies.map(({ mode }) => table[mode]);
  const drops = dropsOf(plant);
  return {
    ...plant,
    rates: topologies.map(({ rates }) => rates),
    sourceCurrent: ofModes(plant.sourceCurrent),
    outputs: ofModes(plant.outputs),
    drops: drops && ofModes(drops).flat(2),
    exits: exitsOf(diodes, topologies),
  };
};
