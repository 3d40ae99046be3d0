// The way into the first sector, in either dialect.
import { signOf } from "@fcsmpc/core-as/internal";
import type { NetworkDialect } from "./dialect.js";
import { turnedFeatures } from "./quantize.js";
import { literalOf, range, type Tables, widened } from "./text.js";

/** Declares the network's inputs x0, x1 and so on. With symmetry, also the `bank`, and the table `back` for its modes. */
export function inputLines(
  { types, banks, symmetry, input, turned }: NetworkDialect,
  tables: Tables,
): string[] {
  const features = range(banks[0][0].weights[0].length);
  const isPart = (i: number): boolean => Boolean(symmetry && turnedFeatures(symmetry).includes(i));
  const given = features.map((i) => `const ${types.value} ${isPart(i) ? "u" : "x"}${i} = ${input(i)};`);
  if (!symmetry) return given;

  const { pairs, alternating = [], boundaries, sectors } = symmetry;
  const [literal, wide] = [literalOf(types.weight), widened(types)];
  tables.add(
    types.weight,
    "directions",
    sectors.map(({ cos, sin }) => [cos, sin]),
  );
  tables.add(
    "uint_least8_t",
    "modes_into",
    sectors.map(({ modes }) => modes),
  );
  tables.add(
    "uint_least8_t",
    "modes_back",
    sectors.map(({ modes }) => modes.map((_, mode) => modes.indexOf(mode))),
  );
  const sums = boundaries.map((row) =>
    row.flatMap((weight, i) => (weight === 0 ? [] : `${wide}u${i} * ${literal(weight)}`)),
  );
  const odd = sectors.reduce(
    (bits, sector, i) => bits | (Number(signOf(sector, sectors[4].cos) < 0) << i),
    0,
  );
  const isOdd = `(0x${odd.toString(16)} >> sector & 1)`;
  return [
    ...given,
    "/* The signs of the steady line voltages give the sector. The network works in the first one. */",
    "int sector = 0;",
    ...sums.map((products, i) => `if (${products.join(" + ") || 0} < 0) sector += ${2 ** i};`),
    `const ${types.value} c = directions[sector][0], s = directions[sector][1];`,
    ...turnedFeatures(symmetry).map((i) => {
      const sum = `${wide}c * u${i} + ${wide}${i & 1 ? "-s" : "s"} * u${i ^ 1}`;
      const isVector = pairs.includes(i & ~1);
      const [same, opposite] = isVector ? [turned(sum), turned(`-(${sum})`)] : [`u${i}`, `-u${i}`];
      return `const ${types.value} x${i} = ${alternating.includes(i) ? `${isOdd} ? ${opposite} : ${same}` : same};`;
    }),
    "const int bank = modes_into[sector][previous];",
    "const uint_least8_t *const back = modes_back[sector];",
  ];
}
