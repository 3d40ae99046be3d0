import { type AnyConverter, type Converter, InputError, type Inverter, parseConverter } from "@fcsmpc/expert";
import { policyFiles as compactFiles } from "../generated/compact.js";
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

function shipped<C extends AnyConverter>(
  converter: C,
  kind: string,
  files: [name: string, text: string][],
): Policy<C> {
  const checked = parseConverter(converter);
  const text = new Map(files).get(checked.name);
  if (text === undefined) {
    const names = files.map(([name]) => name).join(", ");
    throw new InputError(`no ${kind} policy ships for ${checked.name}, only for ${names}: distil one`);
  }
  const policy = parsePolicy<C>(text);
  policy.requireFit(checked);
  return policy;
}

/** The shipped policy for a built-in converter: a plain network. It brings all of them into a bundle. */
export const pretrainedPolicy = <C extends AnyConverter>(converter: C): Policy<C> =>
  shipped(converter, "pretrained", policyFiles);

/** The shipped policy with symmetry, for a built-in inverter. It brings all three into a bundle. */
export const compactPolicy = <C extends AnyConverter>(converter: C): Policy<C> =>
  shipped(converter, "compact", compactFiles);

// Each of these brings only its own policy into a bundle.
export const fcTlbcPolicy = (): Policy<Converter> => parsePolicy<Converter>(fcTlbcFile);
export const npcBuckPolicy = (): Policy<Converter> => parsePolicy<Converter>(npcBuckFile);
export const gridLclPolicy = (): Policy<Inverter> => parsePolicy<Inverter>(gridLclFile);
export const gridNpcPolicy = (): Policy<Inverter> => parsePolicy<Inverter>(gridNpcFile);
export const npcDrivePolicy = (): Policy<Inverter> => parsePolicy<Inverter>(npcDriveFile);
