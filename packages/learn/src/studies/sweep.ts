import type { Tick } from "../jobs/monitor.js";

/** The work that gives one curve of a trade-off. */
export interface Sweep<Point> {
  /** How long it will take, from a quick measurement. */
  seconds(): number;
  run(tick: Tick): Promise<Point[]>;
}
