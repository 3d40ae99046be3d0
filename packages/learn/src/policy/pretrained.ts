import { type AnyConverter, type Converter, InputError, type Inverter, parseConverter } from "@fcsmpc/expert";
import {
  fcTlbcFile,
  gridLclFile,
  gridNpcFile,
  npcBuckFile,
  npcDriveFile,
  policyFiles,
} from "../generated/policies.js";
import { parsePolicy } from "./file.js";
import type { Policy } from "./policy.js";

/** The shipped policy for a built-in converter. It brings all of them into a bundle. */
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

// Each of these brings only its own policy into a bundle.
export const fcTlbcPolicy = (): Policy<Converter> => parsePolicy<Converter>(fcTlbcFile);
export const npcBuckPolicy = (): Policy<Converter> => parsePolicy<Converter>(npcBuckFile);
export const gridLclPolicy = (): Policy<Inverter> => parsePolicy<Inverter>(gridLclFile);
export const gridNpcPolicy = (): Policy<Inverter> => parsePolicy<Inverter>(gridNpcFile);
export const npcDrivePolicy = (): Policy<Inverter> => parsePolicy<Inverter>(npcDriveFile);
