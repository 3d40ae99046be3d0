// How much worse than its expert a policy may be. The limits of the spec itself are the converter's.
import type { AnyConverter, Check, Episode } from "@fcsmpc/expert";
import { modelOf } from "@fcsmpc/expert/internal";

export interface StressLimits {
  /** The policy's cost ÷ the expert's, in any random episode. Default 1.15. */
  costRatio: number;
  /** The same in corners, steps, the map and the search, where one transient or one switching pattern decides. Default 2. */
  hardCostRatio: number;
}

export const DEFAULT_LIMITS: StressLimits = { costRatio: 1.15, hardCostRatio: 2 };

/**
 * An expert that cannot hold the current shows what the circuit allows. A policy may then go further by this share of
 * one period's step of the current. Refinement aims inside what the stress test accepts.
 */
export const CURRENT_ALLOWANCE = { stress: 1, refinement: 0.5 };

/** The part of a policy's `currentExcess` that is its own fault, in A. It has none unless this is above 0. */
export const ownExcess = (ofPolicy: number, ofExpert: number, allowance: number): number =>
  ofPolicy - (ofExpert && ofExpert + allowance);

/** In refinement, a violation counts as at least this many A, even if it is of a further current. */
export const LEAST_EXCESS = 1e-3;

/** In refinement, a policy may use this share of the spec's band or balance freely, or this many times what its expert uses. */
export const FREE_BAND = { ofSpec: 0.7, ofExpert: 1.1 };

/** The inrush of a cold start is the circuit's, and no matter of the spec. Most drives have none: their start is the controller's. */
export const withoutInrush = (converter: AnyConverter, { start }: Episode, checks: Check[]): Check[] =>
  start === "cold" && !modelOf(converter).shaft?.holdsStart
    ? checks.filter(({ name }) => name !== "current")
    : checks;

export const holdsCurrent = (checks: readonly Check[] = []): boolean =>
  checks.every(({ name, passed }) => passed || name !== "current");

/**
 * The share of each limit that `tune` lets an expert use, which leaves enough room for a policy. The current is held at
 * its limit on purpose, and a margin on the frequency, the distortion, the interleaving or a swing is paid for by
 * another quantity.
 */
const USABLE_SHARE: Partial<Record<Check["name"], number>> = {
  current: 0.97,
  switchingFrequency: 0.92,
  thd: 0.85,
  harmonics: 0.85,
  fundamental: 0.8,
  interleaving: 0.85,
  swing: 0.85,
};

export const usableShare = (name: Check["name"]): number => USABLE_SHARE[name] ?? 0.6;
