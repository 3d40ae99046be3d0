import { type Converter, InputError, parseConverter } from "@fcsmpc/expert";
import { policyFiles } from "../generated/policies.js";
import { parsePolicy } from "./file.js";
import type { Policy } from "./policy.js";

/** The shipped policy for `fcTlbc` or `npcBuck`. */
export function pretrainedPolicy(converter: Converter): Policy {
  const checked = parseConverter(converter);
  const text = new Map(policyFiles).get(checked.name);
  if (text === undefined) {
    const names = policyFiles.map(([name]) => name).join(" and ");
    throw new InputError(`no pretrained policy ships for ${checked.name}, only for ${names}: distil one`);
  }
  const policy = parsePolicy(text);
  policy.requireFit(checked);
  return policy;
}
