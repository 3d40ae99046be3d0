// The two earlier descriptions of a run. Each is a case of a ClosedLoop.
import { InputError } from "../checks.js";
import type { Interval, Rates, Target } from "../model.js";
import type { Block } from "./blocks.js";
import type { ClosedLoop, Segment, Sensor } from "./closed-loop.js";
import { type Layout, placesOf } from "./layout.js";
import type { Plant } from "./plant.js";
import type { Yardsticks } from "./tally.js";

/** With `vectors`, there are two outputs. */
export interface FeatureLayout extends Omit<Layout, "outputs"> {
  vectors: boolean;
}

export interface Circuit extends Pick<Plant, "rates" | "sourceCurrent" | "outputs" | "jumps"> {
  /** The dead time, as a share of the period. */
  deadShare?: number;
}

export interface Imperfections {
  noiseSeed: readonly [number, number];
  sensors: readonly Sensor[];
  legCurrents: readonly (readonly number[])[];
  esrDrops?: readonly number[];
  deadModes?: readonly number[];
  switchingLosses?: readonly number[];
  /** `directions` has a value a state: 1 for a phase, −1 for one that is drawn against the flow, and else 0. */
  sharing?: { directions: readonly number[]; gain: number; most: number };
  delayed: boolean;
}

/** The settings of a feedforward and a PI block. */
type OuterLoop = Record<
  "reference" | "kp" | "kiPerPeriod" | "lowest" | "highest" | "perIo" | "perIoOverVin" | "integral",
  number
>;

export type References =
  { outerLoop: OuterLoop } | { oscillator: { anglePerHertz: number; cos: number; sin: number } };

export interface LoopSpec extends Pick<ClosedLoop, "state" | "segments"> {
  circuit: Circuit;
  yardsticks: Yardsticks;
  hardware?: Imperfections;
  /** An oscillator if the layout has vectors, and else an outer loop. */
  references: References;
}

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

/** One controlled current first, vo last, and the signals iref, vin and io. */
export interface RunSpec {
  plant: PlantSpec;
  tally: TallySpec;
  hardware?: HardwareSpec;
  outerLoop: OuterLoop;
  state: readonly number[];
  segments: Iterator<Segment>;
}

/** A number of states stands for those states, then iref, vin and io. */
export function layoutOf(given: number | Layout | FeatureLayout): Layout {
  if (typeof given === "object") return { outputs: "vectors" in given && given.vectors ? 2 : 1, ...given };
  const [states, reference, vin, load] = [given, given, given + 1, given + 2];
  return { features: states + 3, states, output: states - 1, outputs: 1, reference, vin, load };
}

function loopSpecOf({ plant, tally, hardware, outerLoop, state, segments }: RunSpec): LoopSpec {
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

function blocksOf(references: References, layout: Layout, names: readonly string[]): Block[] {
  const [first, second] = placesOf(layout, "reference").map((place) => names[place]);
  if ("oscillator" in references !== (second !== undefined))
    throw new InputError("rotating signals need an oscillator, and held ones an outer loop");
  if ("oscillator" in references) {
    const inputs = { direct: "direct", quadrature: "quadrature", cos: "cos", sin: "sin" };
    return [{ kind: "park", inputs, outputs: { alpha: first, beta: second }, settings: {} }];
  }
  const { reference, kp, kiPerPeriod, lowest, highest, perIo, perIoOverVin, integral } = references.outerLoop;
  return [
    {
      kind: "feedforward",
      inputs: { io: names[layout.load ?? -1], vin: names[layout.vin], share: 1 },
      outputs: { current: "feedforward" },
      settings: { perIo, perIoOverVin },
    },
    {
      kind: "pi",
      inputs: { setPoint: reference, measured: names[layout.output], feedforward: "feedforward" },
      outputs: { output: first },
      settings: { kp, kiPerPeriod, lowest, highest },
      start: { integral },
    },
  ];
}

export function closedLoopOf(given: ClosedLoop | LoopSpec | RunSpec, layout: Layout): ClosedLoop {
  if ("blocks" in given) return given;
  const { circuit, hardware, references, ...shared } = "references" in given ? given : loopSpecOf(given);
  const {
    sensors = [],
    sharing,
    deadModes,
    switchingLosses: losses,
    legCurrents: currents = [],
  } = hardware ?? {};
  const features = Array.from({ length: layout.features }, (_, i) =>
    i === layout.frequency ? "frequency" : `z${i}`,
  );
  const phases = sharing?.directions.flatMap((direction, i) =>
    direction ? { current: features[i], direction } : [],
  );
  const times = deadModes ? [circuit.deadShare ?? 0] : [];
  const blocks = blocksOf(references, layout, features);
  if (sharing && phases?.length)
    blocks.push({
      kind: "sharing",
      inputs: {},
      outputs: {},
      settings: { gain: sharing.gain, most: sharing.most },
      phases,
    });
  return {
    ...shared,
    ...("oscillator" in references
      ? { clock: references.oscillator }
      : { ratedOutput: references.outerLoop.reference }),
    plant: {
      ...circuit,
      drops: hardware?.esrDrops,
      events: (deadModes || losses) && { times, currents, topologies: deadModes ?? [], losses },
    },
    sensors: hardware && { seed: hardware.noiseSeed, errors: sensors },
    blocks,
    features,
    delayed: Boolean(hardware?.delayed),
    keepsSeen: Boolean(hardware),
  };
}
