import { parsePolicy, serializePolicy } from "../src/index.js";

/** A recipe that takes well under a second, and still gives a policy that regulates. */
export const small = {
  hidden: [16],
  widening: 1,
  batchSize: 128,
  epochs: 12,
  data: { samples: 12_000, stride: 5 },
  dagger: { rounds: 2, budget: 801, agreeing: 2, epochs: 10 },
};

/** A policy that ignores the state, and scores the modes so. */
export function preferring(policy, scores) {
  const file = JSON.parse(serializePolicy(policy));
  file.layers[1] = { weights: file.layers[1].weights.map((row) => row.map(() => 0)), biases: scores };
  return parsePolicy(file);
}
