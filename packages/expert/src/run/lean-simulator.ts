// Closed loops for an optimizer: the same few episodes under thousands of controllers, with no metrics or checks.
import {
  CHUNK_STEPS,
  type ClosedLoop,
  type ControllerSpec,
  type Recorded,
  Rollout,
  type Segment,
} from "@fcsmpc/core-as";
import { type AnyConverter, modelOf } from "../describe/converter.js";
import { groupsOf, percentsOf } from "../describe/three-phase/groups.js";
import { type Build, gateChanges, type Model, type OperatingPoint, type Stretch } from "../model/model.js";
import { currentExcess } from "./current.js";
import { type Episode, episodeOf, stepsIn } from "./episode.js";
import { closedLoopOf, effectsIn } from "./setup.js";

/** Of a run that did not diverge. The squares and the changes are means over its periods. */
export interface RunErrors {
  /** The squared error of each state, and then of each of the model's sums. */
  squares: number[];
  gateChanges: number;
  /** How far a current left its safe interval, in A. */
  excess: number;
  /** The least and the greatest value of the output over the last quarter of the run, as if at the nominal set-point. */
  output: [number, number];
  /** Over the same periods, the distance of each capacitor's mean from its target, as a share of the spec's limit. */
  imbalances: number[];
  /** If the spec limits the harmonics: each order over the last half of the run, as a share of its limit. */
  harmonics?: number[];
}

/** A capacitor to balance, with its target and how far its mean may lie from that, in V. */
interface Balance {
  state: number;
  target: number;
  limit: number;
}

interface PreparedEpisode {
  spec: ClosedLoop;
  segments: Segment[];
  steps: number;
  balances: Balance[];
  /** Of the last segment, in Hz. */
  frequency: number;
}

/** A row for each state and each sum of the model. Its product with the features and a 1 is the error. */
export function errorRows({ targets, sums }: Model): number[][] {
  const ofStates = targets.map((row, i) => [
    ...targets.map((_, j) => Number(i === j)),
    ...row.map((k) => -k),
  ]);
  const ofSums = sums.map(({ terms }) =>
    ofStates[0].map((_, j) => terms.reduce((sum, term, i) => sum + term * ofStates[i][j], 0)),
  );
  return [...ofStates, ...ofSums];
}

function sumOfSquares(row: readonly number[], features: Float64Array): number {
  const width = row.length - 1;
  let sum = 0;
  for (let at = 0; at < features.length; at += width) {
    let error = row[width];
    for (let i = 0; i < width; i++) error += row[i] * features[at + i];
    sum += error * error;
  }
  return sum;
}

function meanOf(column: number, width: number, features: Float64Array): number {
  let sum = 0;
  for (let at = column; at < features.length; at += width) sum += features[at];
  return (sum * width) / features.length;
}

/** Where the reference moves, the error is a share of it, or of the lowest set-point while it ramps up to that. */
function outputOf(
  { layout, vref = 0, setPoints }: Model,
  { features, extremes }: Recorded,
): [number, number] {
  if (layout.vref === undefined || !setPoints)
    return [extremes.lowest[layout.output], extremes.highest[layout.output]];
  let [least, most] = [Infinity, -Infinity];
  for (let at = 0; at < features.length; at += layout.features) {
    const reference = features[at + layout.vref];
    const error = (features[at + layout.output] - reference) / Math.max(reference, setPoints[0]);
    [least, most] = [Math.min(least, error), Math.max(most, error)];
  }
  return [vref * (1 + least), vref * (1 + most)];
}

/** The limits depend on the point and the build but not on the run, so the judge gives them for the ideal steady state. */
function balancesAt(model: Model, point: OperatingPoint, build: Build): Balance[] {
  const features = model.steadyFeatures(point, build.scale);
  const indexOf = (signal: string): number => model.features.findIndex(({ name }) => name === signal);
  const mean = (signal: string): number => features[indexOf(signal)];
  const steady: Stretch = {
    steps: model.steadySteps,
    mean,
    extremes: (signal) => [mean(signal), mean(signal)],
  };
  const judge = model.createJudge(build);
  judge.begin(point);
  return judge
    .end({ whole: steady, steady })
    .steady.flatMap(({ name, signal, target, limit }) =>
      name === "balance" && limit ? { state: indexOf(signal), target, limit } : [],
    );
}

function harmonicsOf(
  { harmonicLimits: limits, period }: Model,
  frequency: number,
  means?: Float64Array,
): number[] | undefined {
  const length = 1 / (frequency * period);
  const count = Math.floor(((means?.length ?? 0) / 2 - 2) / length);
  if (!limits || !means || count < 1) return undefined;
  const groups = groupsOf(means, { start: 0, length, count }, limits.percents.length, true);
  return percentsOf(groups, limits).map((percent, order) => percent / limits.percents[order]);
}

export class LeanSimulator {
  readonly #converter: AnyConverter;
  readonly #rollout: Rollout;
  readonly #readsPreviousMode: boolean;
  readonly #prepared = new Map<Episode, PreparedEpisode>();
  readonly #changes: number[][];
  readonly #sumRows: number[][];

  /** The converter is checked and frozen. */
  constructor(converter: AnyConverter, controller: ControllerSpec, readsPreviousMode: boolean) {
    const model = modelOf(converter);
    this.#converter = converter;
    this.#rollout = new Rollout(model.layout, model.modes.length, controller);
    this.#readsPreviousMode = readsPreviousMode;
    this.#changes = gateChanges(model);
    this.#sumRows = errorRows(model).slice(model.layout.states);
  }

  /** Goes on with another controller of the same shape. */
  use(controller: ControllerSpec): void {
    this.#rollout.replaceController(controller);
  }

  /** Nothing if it diverges. */
  run(episode: Episode): RunErrors | undefined {
    const rollout = this.#rollout;
    const model = modelOf(this.#converter);
    const { layout, limits } = model;
    const { spec, segments, steps, balances, frequency } = this.#prepare(episode);
    const ofSums = this.#sumRows.map(() => 0);
    const last = Math.min(CHUNK_STEPS, Math.ceil(steps / (model.harmonicLimits ? 2 : 4)));
    rollout.start({ ...spec, segments: segments.values() });
    while (rollout.step < steps) {
      rollout.prepare(Math.min(CHUNK_STEPS, steps - last - rollout.step) || last);
      if (!rollout.run()) return undefined;
      for (const [i, row] of this.#sumRows.entries())
        ofSums[i] += sumOfSquares(row, rollout.recorded().features);
    }
    const sums = rollout.sums();
    const recorded = rollout.recorded();
    let changes = 0;
    for (const [from, row] of sums.transitions.entries())
      for (let to = 0; to < row.length; to++) changes += row[to] * this.#changes[from][to];
    return {
      squares: [...sums.errors.map(({ squares }) => squares), ...ofSums].map((sum) => sum / steps),
      gateChanges: changes / steps,
      excess: currentExcess(limits[0].interval, sums),
      output: outputOf(model, recorded),
      harmonics: harmonicsOf(model, frequency, recorded.outputMeans),
      imbalances: balances.map(
        ({ state, target, limit }) =>
          Math.abs(meanOf(state, layout.features, recorded.features) - target) / limit,
      ),
    };
  }

  #prepare(episode: Episode): PreparedEpisode {
    let prepared = this.#prepared.get(episode);
    if (!prepared) {
      const converter = this.#converter;
      const spec = closedLoopOf(converter, episodeOf(converter, episode), {
        readsPreviousMode: this.#readsPreviousMode,
      });
      const segments: Segment[] = [];
      for (let next = spec.segments.next(); !next.done; next = spec.segments.next())
        segments.push(next.value);
      const steps = stepsIn(converter, episode.duration);
      const point = segments.findLast(({ start }) => start < steps) as Segment;
      const build = { scale: episode.scale, esr: effectsIn(converter, episode).esr };
      prepared = {
        spec,
        segments,
        steps,
        balances: balancesAt(modelOf(converter), point, build),
        frequency: point.frequency ?? 0,
      };
      this.#prepared.set(episode, prepared);
    }
    return prepared;
  }
}
