// The names that elements have in a config, where only letters, digits and _ may stand.

/**
 * An identifier for each of these names. They differ even in small letters: a name that is an identifier already
 * keeps it, and the others get a number if they need one.
 */
export function identifiersOf(names: readonly string[]): string[] {
  const isPlain = (i: number): number => Number(!/\W/.test(names[i]));
  const order = [...names.keys()].sort((a, b) => isPlain(b) - isPlain(a) || (names[a] < names[b] ? -1 : 1));
  const [identifiers, taken] = [[...names], new Set<string>()];
  for (const i of order) {
    const stem = names[i].replace(/\W/g, "_");
    identifiers[i] = stem;
    for (let n = 2; taken.has(identifiers[i].toLowerCase()); n++) identifiers[i] = `${stem}${n}`;
    taken.add(identifiers[i].toLowerCase());
  }
  return identifiers;
}
