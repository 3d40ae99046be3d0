import type { StoredVerdict } from "../policy/policy.js";

export interface Exported {
  /** By file name. */
  files: Record<string, string | Uint8Array>;
  /** In one pass through the network, or in one search. */
  multiplyAdds: number;
  /** For C: the bytes of its constants, without the code; and of its state and the arrays on its stack. */
  flashBytes?: number;
  ramBytes?: number;
  /** For C: an estimate of the instructions of a slow decision, and of the whole step, on a Cortex-M4. */
  instructions?: { decision: number; step: number };
  /** Against the policy: the share of rollout states with the same mode, and the closed-loop cost. Null if a run diverged. */
  fixedPoint?: { states: number; agreement: number; costRatio: number | null };
  /** For Verilog: the cycles of a decision, and the most 18 × 18 multipliers that it takes. */
  fpga?: { cycles: number; multipliers: number };
  /** What the files state: the policy's own verdict, or else that of the tour. */
  verdict?: StoredVerdict;
  /** What its user must know. */
  notes: string[];
}
