// Which components and parameters an inverter's equations depend on.
import { INPUTS } from "./equations.js";
import { evaluate } from "./expression.js";
import type { Inverter } from "./inverter.js";

/** A function that gives the components and parameters in an expression, with those that they are made of. */
export function dependenciesIn({
  components,
  parameters = {},
  states,
}: Inverter): (text: string) => string[] {
  const others = ["j", "pi", ...INPUTS, ...states.map(({ name }) => name)];
  const scope = new Map<string, string[]>(others.map((name) => [name, []]));
  const namesIn = (text: string): string[] =>
    evaluate(text, scope, { number: () => [], combine: (_, a, b) => [...new Set([...a, ...b])] });
  for (const [name, value] of Object.entries({ ...components, ...parameters }))
    scope.set(name, [name, ...namesIn(String(value))]);
  return namesIn;
}

/** A warning for each value that changes nothing. */
export function unusedValues(inverter: Inverter): string[] {
  const texts = inverter.states.flatMap(({ storage, equation }) => [storage, equation]);
  const used = new Set(texts.flatMap(dependenciesIn(inverter)));
  return (["components", "parameters"] as const).flatMap((key) =>
    Object.keys(inverter[key] ?? {})
      .filter((name) => !used.has(name))
      .map((name) => `${key}.${name} has no effect: no equation uses it`),
  );
}
