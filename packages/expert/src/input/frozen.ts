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
