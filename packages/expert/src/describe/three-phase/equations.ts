// An inverter's equations as complex numbers, and their sinusoidal steady state.

import { InputError } from "@fcsmpc/core-as";
import { COMPLEX, type Complex, negated, plus, times, ZERO } from "../../math/complex.js";
import { solveIn } from "../../math/linear.js";
import { own, type Scale } from "../../model/model.js";
import { constant, type Linear, readLinear, variable } from "./expression.js";
import { type Inverter, outputOf } from "./inverter.js";

/** The bridge's voltage, a source, and a load's current. */
export const INPUTS = ["v", "vg", "io"] as const;
export type Input = (typeof INPUTS)[number];

/** storage × d/dt of a state = Σ perState·state + Σ perInput·input */
export interface VectorEquation {
  storage: number;
  perState: Complex[];
  perInput: Record<Input, Complex>;
}

export function equationsOf(
  { components, parameters = {}, states }: Pick<Inverter, "components" | "parameters" | "states">,
  scale?: Scale,
): VectorEquation[] {
  const scope = new Map<string, Linear>([
    ["j", constant([0, 1])],
    ["pi", constant([Math.PI, 0])],
  ]);
  for (const [name, value] of Object.entries(components))
    scope.set(name, constant([value * (own(scale, name) ?? 1), 0]));
  for (const [name, value] of Object.entries(parameters))
    scope.set(name, readLinear(String(value), scope, `the parameter ${name}`));
  const variables = [...states.map(({ name }) => name), ...INPUTS];
  const withVariables = new Map([...scope, ...variables.map((name) => [name, variable(name)] as const)]);
  return states.map(({ name, storage, equation }) => {
    const [size, imaginary] = readLinear(storage, scope, `the storage of ${name}`).get("") ?? ZERO;
    if (!(size > 0) || imaginary !== 0)
      throw new InputError(`the converter: the storage of ${name} must be a real number above 0`);
    const terms = readLinear(equation, withVariables, `the equation of ${name}`);
    if (terms.get("")?.some((part) => part !== 0))
      throw new InputError(`the converter: each term in the equation of ${name} needs a state, v, vg or io`);
    const of = (key: string): Complex => terms.get(key) ?? ZERO;
    return {
      storage: size,
      perState: states.map((state) => of(state.name)),
      perInput: { v: of("v"), vg: of("vg"), io: of("io") },
    };
  });
}

/** The α row and the β row of a sum of complex coefficients times vectors. */
export const axesOf = (coefficients: readonly Complex[]): number[][] => [
  coefficients.flatMap(([re, im]) => [re, 0 - im]),
  coefficients.flatMap(([re, im]) => [im, re]),
];

export const uses = (equations: readonly VectorEquation[], input: Input): boolean =>
  equations.some(({ perInput }) => perInput[input].some((part) => part !== 0));

/** The index of the state that the bridge drives. */
export const bridgeState = (equations: readonly VectorEquation[]): number =>
  equations.findIndex((each) => uses([each], "v"));

/** Phasors at one frequency. */
export interface Phasors {
  states: Complex[];
  v: Complex;
}

/**
 * The steady state at `omega` rad/s under a source and a load's current, with one more phasor `given`: the
 * state of that index, or for −1 the bridge's voltage. A `conductance` adds to the load on the state `output`.
 */
export function steadyState(
  equations: readonly VectorEquation[],
  omega: number,
  given: { index: number; value: Complex },
  { vg = ZERO, io = ZERO, conductance = 0, output = 0 } = {},
): Phasors {
  const n = equations.length;
  const balances = equations.map(({ storage, perState, perInput }, i) => [
    ...perState.map((k, j) =>
      plus(
        plus(k, [0, i === j ? -omega * storage : 0]),
        times(perInput.io, [j === output ? conductance : 0, 0]),
      ),
    ),
    perInput.v,
    negated(plus(times(perInput.vg, vg), times(perInput.io, io))),
  ]);
  const fixed = Array.from(
    { length: n + 1 },
    (_, j): Complex => [Number(j === (given.index < 0 ? n : given.index)), 0],
  );
  const solution = solveIn(COMPLEX, [...balances, [...fixed, given.value]])?.map(([value]) => value);
  if (!solution)
    throw new InputError("the converter: the bridge's voltage v cannot set the output. Check the equations");
  return { states: solution.slice(0, n), v: solution[n] };
}

/** The same equations up to the source behind the grid's nominal impedance, which is in series with the output. */
export const withGrid = (inverter: Inverter, equations: readonly VectorEquation[]): VectorEquation[] =>
  equations.map((equation, i) =>
    inverter.grid && i === outputOf(inverter)
      ? {
          ...equation,
          storage: equation.storage + inverter.grid.inductance,
          perState: equation.perState.with(i, plus(equation.perState[i], [-inverter.grid.resistance, 0])),
        }
      : equation,
  );
