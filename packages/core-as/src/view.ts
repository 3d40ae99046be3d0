// Puts a network behind its view. assembly/decider/view.ts documents the memory.
import { LIMITS, requireInteger } from "./checks.js";
import type { LoadedController } from "./controller.js";
import type { Core } from "./core.js";
import * as constants from "./generated/constants.js";
import * as layouts from "./generated/layouts.js";
import type { Product, View } from "./model.js";

export function behindView(core: Core, network: LoadedController, view?: View): LoadedController {
  if (!view) return network;
  const { features } = view;
  requireInteger("the features of a view", features, 2, LIMITS.states + LIMITS.signals);
  const sums = [...view.sums, [[1, features - 1, features] satisfies Product]];
  requireInteger("the sums of a view", sums.length, network.features, 256);
  // The network's kernel loads whole vectors.
  const values = core.allocate(4 * (features + 1 + sums.length + 4));
  core.f32(values, features + 1)[features] = 1;
  const all = sums.flatMap((products, sum) => {
    requireInteger("the products in a sum", products.length, 1, 256);
    return products.map(([gain, ...factors], i) => {
      for (const factor of factors) requireInteger("a product's factor", factor, 0, features + sum);
      const [a, b, result] = [...factors, features + 1 + sum].map((index) => values + 4 * index);
      return { gain, a, b, result: i === products.length - 1 ? result : 0 };
    });
  });
  const products = core.allocate(all.length * layouts.Product.size);
  for (const [i, fields] of all.entries())
    core.write(layouts.Product, products + i * layouts.Product.size, fields);
  const address = core.create(layouts.Viewed, {
    ...{ features, values, products },
    kind: constants.VIEWED,
    modes: network.modes,
    network: network.address,
    productsEnd: products + all.length * layouts.Product.size,
    inputs: values + 4 * (features + 1 + sums.length - network.features),
  });
  return { ...network, address, features };
}
