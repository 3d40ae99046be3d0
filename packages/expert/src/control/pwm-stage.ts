// A power stage as a modulator sees it: which gates drive each current, and how they charge the flying capacitors.
import { InputError } from "@fcsmpc/core-as";
import { dot } from "@fcsmpc/core-as/internal";
import { solve, sum } from "../math/linear.js";
import type { Leg, Model } from "../model/model.js";

/** A row has a coefficient for each feature, and then a constant. */
type Row = number[];

export interface StageLeg {
  /** Rows: iref less the leg's current, and its inductor's voltage with all of its cells off, and all on. */
  error: Row;
  off: Row;
  on: Row;
  /** In H. */
  inductance: number;
  /** A row a cell: the trim of its duty cycle that would undo the capacitors' errors in 1 s, under 1 A. */
  balances: Row[];
  /** Behind a diode: the ripple of the diode's current as a share of its mean, over that of the leg's. Else 0. */
  diodeRipple: number;
}

export interface Stage {
  legs: StageLeg[];
  /** The mode for each pattern, which has a bit for each cell of each leg in turn. A cell that is on drives its current up. */
  modes: number[];
  /** The states that the trims balance. */
  balanced: number[];
}

/** A resistance moves a coefficient by less than this, and a switch by 1. */
const SWITCHED = 0.1;

/** The features in steady state at the nominal vin. A load of 1 A gives each current its sign and proportion. */
function nominalFeatures({ conditions, steadyFeatures }: Model): number[] {
  const vin = conditions.find(({ name }) => name === "vin")?.nominal ?? 0;
  return steadyFeatures({ vin, conductance: 0, sink: 1 });
}

/** The legs with their cells, and the mode of each pattern. `push` is how a mode drives a leg's current. */
function cellsOf(
  model: Model,
  push: (leg: Leg, mode: number) => number,
): { cells: number[]; modes: number[] } {
  const { legs, modes, switches, allowed } = model;
  const usable = [...modes.keys()].filter((mode) => allowed?.[0][mode] ?? true);
  const pushes = modes.map((_, mode) => sum(legs.map((leg) => push(leg, mode))));
  const [off, on] = [0, -1].map((end) => usable.toSorted((a, b) => pushes[a] - pushes[b]).at(end) as number);
  const order = legs.flatMap(({ gates }) => gates);
  const patterns = Array.from({ length: 2 ** order.length }, (_, bits) =>
    usable.find((mode) =>
      order.every((gate, bit) => (modes[mode].gates[gate] ^ modes[off].gates[gate]) === ((bits >> bit) & 1)),
    ),
  );
  if (switches.length > 0 && patterns.every((mode) => mode !== undefined))
    return { cells: legs.map(({ gates }) => gates.length), modes: patterns };
  // Where some patterns are no modes, the gates move together.
  if (legs.length === 1 && (switches.length > 0 || modes.length === 2))
    return { cells: [1], modes: [off, on] };
  throw new InputError("PWM needs the converter's switches, and a mode for each pattern of their gates");
}

/**
 * The least trims that add up to nothing, so that the current stays, and give each capacitor 1 A.
 * `charges` is indexed [capacitor][cell], and the result [cell][capacitor].
 */
function trimsFor(charges: number[][], cells: number): number[][] {
  const rows = [...charges, Array<number>(cells).fill(1)];
  // The small diagonal lets one trim serve capacitors that can only move together.
  const inverse = solve(
    rows.map((a, i) => [
      ...rows.map((b, j) => dot(a, b) + (i === j ? 1e-9 : 0)),
      ...rows.map((_, j) => Number(i === j)),
    ]),
  );
  return rows[0].map((_, cell) =>
    charges.map((_, j) => sum(rows.map((row, i) => row[cell] * inverse[i][j]))),
  );
}

export function stageOf(model: Model): Stage {
  const { layout, features, targets, diodes = [] } = model;
  const { storage, coefficients } = model.equations();
  const steady = nominalFeatures(model);
  const voltageOf = ({ current }: Leg, mode: number): Row => [
    ...features.map((_, j) => sum(current.map((term, i) => term * coefficients[mode][i][j]))),
    0,
  ];
  const { cells, modes } = cellsOf(model, (leg, mode) => dot(steady, voltageOf(leg, mode)));
  const errorOf = (state: number): Row => [...storage.map((_, i) => -Number(i === state)), ...targets[state]];
  const capacitors = [...storage.keys()].filter((i) => features[i].unit === "V" && i !== layout.output);
  const balanced: number[] = [];

  const legs = model.legs.map((leg, place): StageLeg => {
    const [first, count] = [sum(cells.slice(0, place)), cells[place]];
    const [off, on] = [modes[0], modes[(2 ** count - 1) << first]];
    const chargesOf = (state: number): number[] =>
      Array.from({ length: count }, (_, cell) => {
        const [before, after] = [off, modes[1 << (first + cell)]].map((mode) => coefficients[mode][state]);
        return dot(leg.current, after) - dot(leg.current, before);
      });
    const own = capacitors.filter((i) => Math.max(...chargesOf(i)) - Math.min(...chargesOf(i)) > SWITCHED);
    balanced.push(...own);
    const swings = storage.map(
      (each, i) => (dot(steady, coefficients[on][i]) - dot(steady, coefficients[off][i])) / each,
    );
    const rippleOf = (current: number[]): number => dot(current, swings) / dot(current, steady);
    const diode = diodes.find((each) => each.modes.includes(off) && dot(each.current, leg.current) > 0);
    return {
      error: [...features.map((_, j) => Number(j === layout.reference) - (leg.current[j] ?? 0)), 0],
      off: voltageOf(leg, off),
      on: voltageOf(leg, on),
      inductance: dot(leg.current.map(Math.abs), storage),
      balances: trimsFor(own.map(chargesOf), count).map((trims) =>
        errorOf(0).map((_, j) =>
          sum([0, ...own.map((state, k) => trims[k] * storage[state] * errorOf(state)[j])]),
        ),
      ),
      diodeRipple: diode ? Math.abs(rippleOf(diode.current) / rippleOf(leg.current)) || 1 : 0,
    };
  });
  return { legs, modes, balanced };
}
