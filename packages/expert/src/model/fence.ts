export interface Excursion {
  /** "training": outside the policy's training data. "model": a real converter's diodes would clamp here. */
  from: "training" | "model";
  /** Such as "vin above 140" or "vCf above vo". */
  condition: string;
  samples: number;
  /** In s. */
  firstTime: number;
}

/** A run is outside while the feature `above`, less the feature `below`, passes `bound`. One that is left out is 0. */
export interface Fence extends Pick<Excursion, "from" | "condition"> {
  above?: number;
  below?: number;
  bound: number;
}

/** Ripple at an edge is no excursion: this share of the range, or of vref, is allowed for. */
export const FENCE_SLACK = 0.02;
