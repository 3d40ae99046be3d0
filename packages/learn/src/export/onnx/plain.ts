import type { Policy } from "../../policy/policy.js";
import { maskOf } from "../description.js";
import { constant, type Graph, nodeOf } from "./graph.js";

export function plainGraph(policy: Policy, inputs: string): Graph {
  const { layers, shape } = policy;
  const mask = maskOf(policy);
  const dense = layers.flatMap((_, i) => {
    const input = [i === 0 ? inputs : `hidden${i - 1}`, `weights${i}`, `biases${i}`];
    if (i === layers.length - 1) return [nodeOf("Gemm", input, mask ? "scores" : "logits")];
    return [nodeOf("Gemm", input, `sums${i}`), nodeOf("Relu", [`sums${i}`], `hidden${i}`)];
  });
  return {
    initializer: [
      ...layers.flatMap(({ weights, biases }, i) => [
        constant(`weights${i}`, weights, shape[i], shape[i + 1]),
        constant(`biases${i}`, biases, shape[i + 1]),
      ]),
      ...(mask ? [constant("mask", mask, shape[0], shape[layers.length])] : []),
    ],
    node: [...dense, ...(mask ? [nodeOf("Gemm", [inputs, "mask", "scores"], "logits")] : [])],
  };
}
