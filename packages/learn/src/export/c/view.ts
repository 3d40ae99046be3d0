// The sums of products that a drive's network reads. The C declares them as its row `z`, from the features in `given`.
import { InputError } from "@fcsmpc/core-as";
import type { Model } from "@fcsmpc/expert/internal";
import { MOST_VALUE, ONE, requireWithinFormat, roomFor, toFixed } from "./q16.js";
import { floatLiteral, range } from "./text.js";

/** A product is (a·gain >> shift)·b >> 16. The features are clamped to their `bounds`, so nothing can overflow. */
export interface FixedView {
  bounds: number[];
  sums: { gain: number; shift: number; a: number; b: number }[][];
  /** So many of the last sums are the network's inputs. */
  inputs: number;
}

/** A feature saturates at so many times its rating, and a cosine at 1. */
const HEADROOM = 2;
const MOST_GAIN = 2 ** 20;

export function quantizeView(model: Model): FixedView | undefined {
  const { view, features } = model;
  if (!view) return undefined;
  requireWithinFormat(model);
  const bounds = features.map(({ rating, unit }) => (unit ? HEADROOM : 1) * rating);
  const most = [...bounds, 0, 1];
  for (const products of view.sums)
    most.push(
      products.reduce((sum, [gain, a, b]) => sum + Math.abs(gain) * most[a] * Math.max(most[b], 1), 0),
    );
  if (Math.max(...most) > 2 * MOST_VALUE)
    throw new InputError(
      "the machine's voltage or current is too large for the fixed-point format. Export it as c",
    );
  const sums = view.sums.map((products) =>
    products.map(([gain, a, b]) => {
      const shift = Number.isInteger(gain) ? 0 : roomFor(Math.abs(gain), MOST_GAIN, 50);
      return { gain: Math.round(gain * 2 ** shift), shift, a, b };
    }),
  );
  return { bounds: bounds.map(toFixed), sums, inputs: view.model.features.length };
}

/** What the C makes of these integer features. Each product is split, so that float64 holds it. */
export function viewFixed({ bounds, sums, inputs }: FixedView, z: ArrayLike<number>): number[] {
  const values = [...bounds.map((bound, i) => Math.min(Math.max(z[i], -bound), bound)), 0, ONE];
  for (const products of sums) {
    let sum = 0;
    for (const { gain, shift, a, b } of products) {
      const [first, whole] = [Math.floor((values[a] * gain) / 2 ** shift), Math.floor(values[b] / ONE)];
      sum += first * whole + Math.floor((first * (values[b] - whole * ONE)) / ONE);
    }
    values.push(sum);
  }
  return [...values.slice(-inputs), z[bounds.length]];
}

function linesOf(type: string, features: string[], sums: string[][], inputs: number): string[] {
  const first = features.length + 2;
  const row = range(inputs).map((i) => `v${first + sums.length - inputs + i}`);
  return [
    "/* The network reads vectors in the stator's frame: the current, the flux's error, the steady voltage and the drift. */",
    ...features.map((value, i) => `const ${type} v${i} = ${value};`),
    ...sums.map((products, i) => `const ${type} v${first + i} = ${products.join(" + ")};`),
    `const ${type} z[] = {${row.join(", ")}, given[${features.length}]};`,
  ];
}

export function floatView({ view, features }: Model): string[] | undefined {
  const one = features.length + 1;
  const sums = view?.sums.map((products) =>
    products.map(([gain, a, b]) =>
      [gain !== 1 && floatLiteral(gain), `v${a}`, b !== one && `v${b}`].filter(Boolean).join(" * "),
    ),
  );
  return (
    view &&
    linesOf(
      "float",
      features.map((_, i) => `given[${i}]`),
      sums ?? [],
      view.model.features.length,
    )
  );
}

export function fixedView({ bounds, sums, inputs }: FixedView): string[] {
  const products = sums.map((each) =>
    each.map(({ gain, shift, a, b }) => {
      const first =
        shift > 0
          ? `(int32_t)((int64_t)v${a} * ${gain} >> ${shift})`
          : `${gain === 1 ? "" : `${gain} * `}v${a}`;
      return b === bounds.length + 1 ? first : `(int32_t)((int64_t)(${first}) * v${b} >> 16)`;
    }),
  );
  return linesOf(
    "int32_t",
    bounds.map((bound, i) => `scaled(given[${i}], ${-bound}, ${bound}, 0, 1)`),
    products,
    inputs,
  );
}
