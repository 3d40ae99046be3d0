// Dimensional analysis of an inverter's equations.
import { type Arithmetic, evaluate } from "./expression.js";
import { componentUnit, type Inverter } from "./inverter.js";

/** The powers of V, A and s. A plain number may stand for any unit, so it has NaN. */
type Dimension = readonly number[];

const ANY: Dimension = [Number.NaN, Number.NaN, Number.NaN];
const DIMENSIONS = {
  "no unit": [0, 0, 0],
  V: [1, 0, 0],
  A: [0, 1, 0],
  s: [0, 0, 1],
  Wb: [1, 0, 1],
  Ω: [1, -1, 0],
  H: [1, -1, 1],
  F: [-1, 1, 1],
} satisfies Record<string, Dimension>;

const isKnown = ([volts]: Dimension): boolean => !Number.isNaN(volts);
const differ = (a: Dimension, b: Dimension): boolean => isKnown(a) && isKnown(b) && String(a) !== String(b);
const product = (a: Dimension, b: Dimension, sign = 1): Dimension => a.map((power, i) => power + sign * b[i]);

const spelt = (dimension: Dimension): string =>
  Object.entries(DIMENSIONS).find(([, each]) => !differ(each, dimension))?.[0] ??
  dimension.flatMap((power, i) => (power ? "VAs"[i] + (power === 1 ? "" : `^${power}`) : [])).join("·");

const REMEDY = "A component's first letter gives its unit, and a number without one belongs under parameters";

/** Where the units do not agree. Terms with a plain number in them are taken on trust. */
export function unitFaults({ components, parameters = {}, states }: Inverter): string[] {
  const faults: string[] = [];
  const { V, A, s, "no unit": none } = DIMENSIONS;
  const scope = new Map<string, Dimension>(Object.entries({ j: none, pi: none, v: V, vg: V, io: A }));
  function dimensionOf(text: string, where: string): Dimension {
    const combine: Arithmetic<Dimension>["combine"] = (operator, a, b) => {
      if ("*/".includes(operator)) return product(a, b, operator === "*" ? 1 : -1);
      if (differ(a, b)) faults.push(`${where}, "${text}", adds ${spelt(b)} to ${spelt(a)}. ${REMEDY}`);
      return isKnown(a) ? a : b;
    };
    return evaluate(text, scope, { number: () => ANY, combine });
  }
  for (const name of Object.keys(components)) {
    const unit = componentUnit(name);
    scope.set(name, unit ? DIMENSIONS[unit] : ANY);
  }
  for (const [name, value] of Object.entries(parameters))
    scope.set(name, dimensionOf(String(value), `the parameter ${name}`));
  for (const { name, unit } of states) scope.set(name, DIMENSIONS[unit]);
  for (const { name, unit, storage, equation } of states) {
    const given = dimensionOf(storage, `the storage of ${name}`);
    const needed = product(
      product(dimensionOf(equation, `the equation of ${name}`), s),
      DIMENSIONS[unit],
      -1,
    );
    if (differ(given, needed))
      faults.push(
        `the storage of ${name}, "${storage}", is in ${spelt(given)}, but a state in ${unit} with the equation "${equation}" needs ${spelt(needed)}. ${REMEDY}`,
      );
  }
  return faults;
}
