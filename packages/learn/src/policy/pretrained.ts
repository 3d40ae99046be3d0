import { type AnyConverter, InputError, parseConverter } from "@fcsmpc/expert";
import { policyFiles } from "../generated/policies.js";
import { parsePolicy } from "./file.js";
import type { Policy } from "./policy.js";

/** The shipped policy for a built-in converter. */
export function pretrainedPolicy<C extends AnyConverter>(converter: C): Policy<C> {
  const checked = parseConverter(converter);
  const text = new Map(policyFiles).get(checked.name);
  if (text === undefined) {
    const names = policyFiles.map(([name]) => name).join(", ");
    throw new InputError(`no pretrained policy ships for ${checked.name}, only for ${names}: distil one`);
  }
  const policy = parsePolicy<C>(text);
  policy.requireFit(checked);
  return policy;
}
