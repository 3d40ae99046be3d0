// Circuit symbols as SVG paths. Each starts where the pen is, and leaves it at its other terminal.

/** A stretch of a circuit that carries one current, and whether the inductor's current flows in it. */
export type Branch = [path: string, conducts: boolean | number];

export interface Schematic {
  branches: Branch[];
  junctions: [x: number, y: number][];
  /** A barred name is the complement of that gate signal. */
  labels: [text: string, x: number, y: number, barred?: boolean][];
}

/** 32 to the right. */
export const INDUCTOR = "a4 5 0 0 1 8 0".repeat(4);
/** 6 down. */
export const CAPACITOR = "m-9 0h18m-18 6h18m-9 0";
/** 24 down. */
export const RESISTOR = "l5 2l-10 4l10 4l-10 4l10 4l-10 4l5 2";
/** 22 down, with the positive terminal on top. */
export const SOURCE = "a11 11 0 0 0 0 22a11 11 0 0 0 0-22m-2.5 7.5h5m-2.5-2.5v5m-2.5 6h5m-2.5 6";

/** 20 to the right. */
export const switchAcross = (closed: boolean | number): string =>
  closed ? "m0-2.5v5m0-2.5h20m0-2.5v5m0-2.5" : "l18-9m2 9";
/** 20 down. */
export const switchDown = (closed: boolean | number): string =>
  closed ? "m-2.5 0h5m-2.5 0v20m-2.5 0h5m-2.5 0" : "l9 18m-9 2";
