/** The same data, frozen all the way down. */
export function frozen<T>(value: T): T {
  if (typeof value === "object" && value !== null) for (const child of Object.values(value)) frozen(child);
  return Object.freeze(value);
}

/** Makes fields read-only, with all that they hold. A change that could have no effect then throws. */
export function freezeFields<T extends object>(owner: T, ...names: (keyof T)[]): void {
  for (const name of names)
    Object.defineProperty(owner, name, { value: frozen(owner[name]), writable: false });
}

/** A function whose result is kept for each frozen argument. Callers must not change that result. */
export function memoized<Argument extends object, Result>(
  compute: (argument: Argument) => Result,
): (argument: Argument) => Result {
  const results = new WeakMap<Argument, Result>();
  return (argument) => {
    const result = results.get(argument) ?? compute(argument);
    if (Object.isFrozen(argument)) results.set(argument, result);
    return result;
  };
}
