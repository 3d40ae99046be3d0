// What every converter comes to, DC-DC or three-phase. The searches, the rollout, training and the exports know only this.

import type {
  Block,
  Interval,
  Layout,
  Limit,
  LinearTarget,
  Rates,
  Recorded,
  Rotation,
  Segment,
  Sums,
} from "@fcsmpc/core-as";
import type { Drive, KernelSet, View } from "@fcsmpc/core-as/internal";
import type { Reading } from "../spec/check.js";
import type { Unjudged } from "../spec/unjudged.js";
import type { Condition, ConditionName, Disturbance, Profile } from "./conditions.js";
import type { Fence } from "./fence.js";
import type { Effects } from "./hardware.js";

/** A factor on each named component. Left out is 1. */
export type Scale = Readonly<Record<string, number>>;

/** The true circuit of a run. */
export interface Build {
  scale?: Scale;
  esr: number;
}

/** The inputs and set-points, while they hold. */
export type OperatingPoint = Omit<Segment, "start">;

/** A state or a signal. A vector is two features, its α and its β part. */
export interface Feature {
  name: string;
  /** The vector that it is a part of, or else its own name. Weights go by this. */
  quantity: string;
  unit: "A" | "V" | "Wb" | "Hz" | "Nm" | "rad/s" | "";
  /** Its size in normal operation. */
  rating: number;
  /** For a voltage that is no part of a vector: whether it lies about zero, as that of a midpoint does. */
  isSigned?: boolean;
}

export interface Equations {
  /** Each state's inductance or capacitance. */
  storage: number[];
  /** Indexed [mode][state][feature]: storage × derivative. */
  coefficients: Rates;
  /** Indexed [state][feature]: what each Hz of the frequency adds to the coefficients of every mode, if anything. */
  perHertz?: number[][];
  /** How far each state jumps for each volt that vin steps. */
  jumps: number[];
}

/** Switches that commutate one current. */
export interface Leg {
  /** A coefficient for each state. */
  current: number[];
  /** Indices into `switches`. */
  gates: number[];
}

/** A diode, in the modes in which it carries one and the same current. */
export interface Diode {
  name: string;
  modes: number[];
  /** Its forward current: a coefficient for each state. Only inductors have one. */
  current: number[];
  /** Indexed [mode][state], where a resistor bypasses it: the terms of that current in the capacitors' voltages, in S. */
  bypass?: number[][];
  /** Its forward voltage, and the resistance that it has besides that in the equations. */
  voltage: number;
  resistance: number;
}

/** The grid behind the sensor of the source. A controller's equations have its nominal impedance. */
export interface GridModel {
  /** The first state of the current that flows into it. */
  current: number;
  inductance: number;
  resistance: number;
  /** By order from 0 up, as shares of the fundamental. */
  harmonics: number[];
  /** The cosine and sine of the angle by which the steady terminal voltage leads the source. */
  leadAt(point: OperatingPoint): readonly [number, number];
}

/** A machine's shaft. Its plant has kernels of its own, and measures what the blocks turn into features. */
export interface Shaft {
  kernels: KernelSet;
  /** What a run records of it in each period: the torque and the speed. */
  outputs: Feature[];
  /** Which of them the controller is told to hold. */
  setPoint: "torque" | "speed";
  /** Whether the bridge can oppose the EMF at any start with no current, so that there is no inrush. */
  holdsStart: boolean;
  /** The envelope. */
  mostTorque(speed: number, vin: number): number;
  plant(
    effects: Required<Effects>,
    episode: { scale?: Scale; angle?: number; start?: unknown },
    first: OperatingPoint,
  ): Drive;
}

export interface HarmonicLimits {
  /** The output's rated amplitude. */
  rated: number;
  /** For each order from 0 up, in % of that. Infinity is none. */
  percents: readonly number[];
}

/** A waveform that the verdict follows between the samples. The three phases of a vector have one signal. */
export interface Probe {
  signal: string;
  /** A coefficient for each state. */
  terms: readonly number[];
}

/** The continuous waveforms over a part of a run. */
export interface Stretch {
  steps: number;
  /** Of a probe's signal, or of vin. */
  extremes(signal: string): Interval;
  mean(signal: string): number;
}

/** A hold that has ended: all of it, its steady part, and the point that it stepped from. */
export interface EndedHold {
  whole: Stretch;
  steady: Stretch;
  before?: OperatingPoint;
}

/** The level of a held output as a run starts, in V, and whether it is off its steady state there. */
export interface Start {
  output: number;
  isCold: boolean;
}

/** `steady` is empty if the hold was not steady for long enough. */
export interface HoldReadings {
  steady: Reading[];
  step: Reading[];
  unjudged?: Pick<Unjudged, "name" | "reason">[];
}

/** Measures the output of one run against the spec, hold by hold. */
export interface Judge {
  /** It may return the periods that the output needs to reach its set-point at all, before any settling. */
  begin(point: OperatingPoint): number | undefined;
  /** Takes the rows `begin` up to `end` of a chunk. */
  add(recorded: Recorded, begin: number, end: number, isSteady: boolean): void;
  end(hold: EndedHold): HoldReadings;
  /** The metrics that not every converter has. */
  metrics(run: RunTotals): Record<string, number | null>;
}

/** What a finished run comes to. */
export interface RunTotals extends Sums {
  steps: number;
  /** Those of them in the ripple window. */
  rippleSteps: number;
  /** The measured states and vin, at its two ends. */
  first: { state: readonly number[]; vin: number };
  last: { state: readonly number[]; vin: number };
}

export interface Model {
  period: number;
  /** An expert may run a converter of its own kind, and a policy one that also has its `circuit`. */
  kind: string;
  /** All of the circuit but the values of its components, as plain data. */
  circuit: unknown;
  components: { name: string; value: number; unit: "H" | "F" | "Ω" }[];
  /** The states, then the signals. The previous mode is none of them. */
  features: Feature[];
  /** Whether every controller of it gets the previous mode after them. */
  readsPreviousMode: boolean;
  layout: Layout;
  /** The α part of each vector among the features. */
  pairs: number[];
  rotation?: Rotation;
  /** The nominal frequency of what rotates, in Hz, or 0. */
  frequency: number;
  /** The set-point of an output that is held, in V, and the range in which it may be set. */
  vref?: number;
  setPoints?: Interval;
  /** What a controller knows of the circuit. A plant starts from these too, and its effects add the rest. */
  equations(scale?: Scale): Equations;
  /** One a state. */
  targets: LinearTarget[];
  /** Sums of states whose errors have a weight of their own, by name. The states in each have equal weights. */
  sums: { name: string; terms: number[] }[];
  /** All that runs between the measurements and the decision, in order. */
  blocks: Block[];
  /** A block with the state that it has in the steady state of a point, at this angle. By default it starts from a reset. */
  settled?(block: Block, point: OperatingPoint, angle: number): Block;
  /** The expert that suits it. With no `prediction` that is forward Euler, and the settings leave it out. */
  expertDefaults: {
    search: "beam" | "exact";
    prediction?: "euler" | "exact";
    horizon: number;
    switchingWeight: number;
  };
  /** `key` is the entry of the converter's `limits` that each comes from. A `signal` such as -iL1 names its `probe` apart. */
  limits: (Limit & { key: string; signal: string; probe?: string })[];
  /** Each state, and whatever else its judge asks for. A limited current has the terms of its limit. */
  probes: Probe[];
  /** For each state, the size that its swing is a share of: its greatest steady magnitude, in its unit. */
  amplitudes(): number[];

  switches: readonly string[];
  modes: readonly { name: string; gates: readonly number[] }[];
  /** Indexed [previous mode][mode], if some transitions are forbidden. */
  allowed?: boolean[][];
  /** Indexed [mode][leg], if the modes can be told apart by such levels. */
  levels?: readonly (readonly number[])[];
  legs: Leg[];
  /** The equations hold while each of these conducts. */
  diodes?: Diode[];
  /** The mode that the diodes make during a dead time. `signs` has a bit for each leg whose current is ≤ 0. */
  deadMode(from: number, to: number, signs: number): number;
  /** The devices in series with a leg's inductor. */
  devices: number;
  /** For each state, the number of capacitors in parallel that hold it, or 0. */
  capacitors: number[];
  /** For each state, the series resistance that its capacitor has before any hardware effect. */
  esr?: number[];
  /** The states that are a part of the output's voltage. Its storage is then that of them all in series. */
  stacked?: number[];

  grid?: GridModel;
  /** If vin is no source but a capacitor, which the bridge holds at a set-point against a load of constant power. */
  link?: { setPoint: number; capacitance(scale?: Scale): number };
  harmonicLimits?: HarmonicLimits;
  shaft?: Shaft;
  /** If a network and its guard read other things than the features: how they are made, and the same model in them. */
  view?: View & { model: Model };
  /** The α part of the feature that is the bridge's steady voltage, if one is. */
  steadyVoltage?: number;

  /** Its size: the nominal current of a leg, the voltage that it switches, and the least impedance that it feeds. */
  size: { current: number; voltage: number; impedance: number };
  /** How far two neighbouring levels move a leg's current apart in one period, in A. */
  currentStep: number;

  conditions: Condition[];
  /** The columns that a scenario may have. */
  columns: readonly (ConditionName | Disturbance["name"] | "io")[];
  disturbances?: Disturbance[];
  /** A profile of such columns, with those that it may leave out. Throws an InputError if it lacks others. */
  completeProfile(profile: Profile): Profile;
  /** A profile of all conditions, drawn in to what the converter can reach, if its ranges are no box. */
  withinEnvelope?(profile: Profile): Profile;
  /** The points of its own scenarios, and those between the corners that a tour must visit too. */
  manoeuvres?: Record<"step" | "ramp" | "reversal", Record<string, number>[]>;
  innerPoints?: Record<string, number>[];
  /** The four points of the scenario s1. What a point leaves out is nominal. */
  nominalSteps(): Record<string, number>[];
  /** Where the circuit itself cannot meet its spec, if that is so anywhere in the ranges. */
  hardestPoint?(): { point: Record<string, number>; scale: Scale } | undefined;
  /** The periods for which a scenario holds its inputs. */
  holdSteps: number;
  /** The periods after a step until a run counts as steady, and those that it must then last to be judged. */
  settlingSteps(isCold?: boolean): number;
  steadySteps: number;
  /** The fastest change of vin in V/s, where the circuit could not take a step. */
  vinSlew?: number;
  /** The periods that the output may need to follow its reference, from empty or else across `setPoints`. */
  slewSteps(isCold?: boolean): number;
  /** The features in steady state, at an angle of 0. */
  steadyFeatures(point: OperatingPoint, scale?: Scale): number[];
  coldState(point: OperatingPoint, scale?: Scale): number[];
  /** Beyond these, the equations no longer describe a real converter. */
  fences?(): Fence[];
  /** Why no controller can hold this point, if none can. */
  unreachable(point: OperatingPoint): string | undefined;
  describe(point: OperatingPoint): string;
  createJudge(build: Build, start?: Start): Judge;
}

export const ratesOf = (model: Model, scale?: Scale): Rates => {
  const { storage, coefficients } = model.equations(scale);
  return coefficients.map((rows) =>
    rows.map((row, i) => row.map((value) => (value * model.period) / storage[i])),
  );
};

/** Each state's target, for these features. */
export const targetsAt = ({ targets }: Model, features: ArrayLike<number>): number[] =>
  targets.map((row) =>
    row.slice(0, -1).reduce((sum, k, i) => sum + k * features[targets.length + i], row[row.length - 1]),
  );

/** Indexed [previous mode][mode]: how many of these gates change. Without gates, a change of mode counts as one. */
export function gateChanges({ modes, switches }: Model, gates = [...switches.keys()]): number[][] {
  return modes.map((from) =>
    modes.map((to) =>
      switches.length > 0 ? gates.filter((i) => from.gates[i] !== to.gates[i]).length : Number(from !== to),
    ),
  );
}

/** A name's entry in a record of the user's. It never finds what objects inherit, such as `constructor`. */
export function own<T>(record: Readonly<Record<string, T>> | undefined, name: string): T | undefined {
  return record && Object.hasOwn(record, name) ? record[name] : undefined;
}

/** A weight a state, from those by name. */
export const weightsOf = ({ features, layout }: Model, weights: Readonly<Record<string, number>>): number[] =>
  features.slice(0, layout.states).map(({ quantity }) => own(weights, quantity) ?? 0);

/** Three digits, for a message. */
export const short = (value: number): number => Number(value.toPrecision(3));

export const blockOf = <Kind extends Block["kind"]>(
  { blocks }: Model,
  kind: Kind,
): (Block & { kind: Kind }) | undefined =>
  blocks.find((block): block is Block & { kind: Kind } => block.kind === kind);

/** As a name stands in that of a metric. */
export const capitalized = (name: string): string => name[0].toUpperCase() + name.slice(1).toLowerCase();

/** The transitions that a run took. A three-level bridge has 729, and takes few. */
export function transitionsIn({ transitions }: Sums): { from: number; to: number; count: number }[] {
  const taken = [];
  for (let from = 0; from < transitions.length; from++)
    for (let to = 0; to < transitions.length; to++)
      if (transitions[from][to] > 0) taken.push({ from, to, count: transitions[from][to] });
  return taken;
}
