// The module's interface, which its bench shares.
import { modelOf } from "@fcsmpc/expert/internal";
import type { Policy } from "../../policy/policy.js";
import { bitsFor } from "./text.js";

export interface Ports {
  /** The names of the analog inputs. */
  features: string[];
  /** Whether there is a `previous_mode`. */
  remembers: boolean;
  modes: number;
  modeBits: number;
  /** Each mode's gate signals, if the converter names its switches. */
  gates?: number[][];
}

export function portsOf({ converter, featureNames, modeNames }: Policy): Ports {
  const { features, switches, modes } = modelOf(converter);
  const names = featureNames.slice(0, features.length);
  const arePlain = names.every((name) => /^\w{1,64}$/.test(name));
  return {
    features: names.map((name, i) => `z_${arePlain ? name : i}`),
    remembers: featureNames.length > features.length,
    modes: modeNames.length,
    modeBits: bitsFor(modeNames.length - 1),
    gates: switches.length > 0 ? modes.map(({ gates }) => [...gates]) : undefined,
  };
}
