// The first release's description of a run: one controlled current first, vo last, and the signals iref, vin and io.
import type { FeatureLayout } from "./feature-layout.js";
import type { layouts } from "./generated/layouts.js";
import type { Imperfections } from "./hardware.js";
import type { LoopSpec, Segment } from "./loop-spec.js";
import type { Interval, Rates, Target } from "./model.js";

export interface PlantSpec {
  rates: Rates;
  /** Indexed [mode][term], with the terms of `rates`: the current drawn from the source. */
  sourceCurrent: readonly (readonly number[])[];
  /** The same for the voltage across the load. */
  outputVoltage: readonly (readonly number[])[];
  deadShare?: number;
  jumps: readonly number[];
}

export interface TallySpec {
  targets: readonly Target[];
  bounds: readonly number[];
  band: number;
  rippleFrom: number;
  currentLimit: Interval;
  voltageBand: Interval;
}

export type HardwareSpec = Required<Omit<Imperfections, "legCurrents">>;

export interface RunSpec {
  plant: PlantSpec;
  tally: TallySpec;
  hardware?: HardwareSpec;
  outerLoop: Record<keyof typeof layouts.OuterLoop.fields, number>;
  state: readonly number[];
  segments: Iterator<Segment>;
}

export const releasedLayout = (states: number): FeatureLayout => ({
  features: states + 3,
  states,
  vectors: false,
  output: states - 1,
  reference: states,
  vin: states + 1,
  load: states + 2,
});

export function loopSpecOf({ plant, tally, hardware, outerLoop, state, segments }: RunSpec): LoopSpec {
  const current = Array.from(state, (_, i) => Number(i === 0));
  return {
    circuit: { ...plant, outputs: plant.outputVoltage.map((row) => [row]) },
    yardsticks: {
      ...tally,
      targets: tally.targets.map(({ constant, perIref, perVin }) => [perIref, perVin, 0, constant]),
      limits: [{ terms: current, interval: tally.currentLimit }],
      outputBand: tally.voltageBand,
    },
    hardware: hardware && { ...hardware, legCurrents: [current] },
    references: { outerLoop },
    state,
    segments,
  };
}
