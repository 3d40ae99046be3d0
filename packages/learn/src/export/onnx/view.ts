// The sums of products that a drive's network reads. They come in two stages, of which the second uses the first.
import type { Model } from "@fcsmpc/expert/internal";
import { range } from "../c/text.js";
import { constant, type Graph, nodeOf } from "./graph.js";

/** From `features` to `inputs`. The one-hot previous mode passes through. */
export function viewGraph({ view, features, modes }: Model): Graph {
  if (!view) return { initializer: [], node: [] };
  const [one, inner] = [features.length + 1, view.sums.length - view.model.features.length];
  const hot = (first: number): [number, number, number][][] =>
    modes.map((_, mode) => [[1, first + mode, one]]);
  // A value's column. The previous mode's place is left out, and the one-hot ones come after all the values.
  const after = one + 1 + view.sums.length;
  const stages = [
    {
      name: "terms",
      reads: [...features.keys(), ...range(modes.length).map((mode) => after + mode)],
      sums: [...features.map((_, i) => [[1, i, one]]), ...view.sums.slice(0, inner), ...hot(after)],
    },
    {
      name: "inputs",
      reads: [
        ...features.keys(),
        ...range(inner).map((i) => one + 1 + i),
        ...range(modes.length).map((mode) => after + mode),
      ],
      sums: [...view.sums.slice(inner), ...hot(after)],
    },
  ];
  const parts = stages.map(({ name, reads, sums }, stage): Graph => {
    const [source, all] = [
      stage ? stages[0].name : "features",
      sums.flatMap((products, sum) => products.map(([gain, a, b]) => ({ gain, factors: [a, b], sum }))),
    ];
    const table = (rows: number[], entry: (row: number, product: (typeof all)[number]) => number): number[] =>
      rows.flatMap((row) => all.map((product) => entry(row, product)));
    return {
      initializer: [
        ...[0, 1].flatMap((side) => [
          constant(
            `${name}Picks${side}`,
            table(reads, (value, { factors }) => Number(factors[side] === value)),
            reads.length,
            all.length,
          ),
          constant(
            `${name}Ones${side}`,
            table([one], (value, { factors }) => Number(factors[side] === value)),
            all.length,
          ),
        ]),
        constant(
          `${name}Gains`,
          all.flatMap(({ gain, sum }) => sums.map((_, i) => (i === sum ? gain : 0))),
          all.length,
          sums.length,
        ),
      ],
      node: [
        ...[0, 1].map((side) =>
          nodeOf("Gemm", [source, `${name}Picks${side}`, `${name}Ones${side}`], `${name}Factors${side}`),
        ),
        nodeOf("Mul", [`${name}Factors0`, `${name}Factors1`], `${name}Products`),
        nodeOf("MatMul", [`${name}Products`, `${name}Gains`], name),
      ],
    };
  });
  return {
    initializer: parts.flatMap(({ initializer }) => initializer),
    node: parts.flatMap(({ node }) => node),
  };
}
