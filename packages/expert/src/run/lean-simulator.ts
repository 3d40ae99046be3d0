// Closed loops for an optimizer: the same few episodes under thousands of controllers, with no metrics or checks.
import { CHUNK_STEPS, type ClosedLoop, type ControllerSpec, Rollout, type Segment } from "@fcsmpc/core-as";
import { type AnyConverter, modelOf } from "../describe/converter.js";
import { gateChanges, type Model } from "../model/model.js";
import { currentExcess } from "./current.js";
import { type Episode, episodeOf, stepsIn } from "./episode.js";
import { closedLoopOf } from "./setup.js";

/** Of a run that did not diverge. The squares and the changes are means over its periods. */
export interface RunErrors {
  /** The squared error of each state, and then of each of the model's sums. */
  squares: number[];
  gateChanges: number;
  /** How far a current left its safe interval, in A. */
  excess: number;
  /** The least and the greatest value of the output over the last quarter of the run. */
  output: [number, number];
}

interface PreparedEpisode {
  spec: ClosedLoop;
  segments: Segment[];
  steps: number;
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
    const { layout, limits } = modelOf(this.#converter);
    const { spec, segments, steps } = this.#prepare(episode);
    const ofSums = this.#sumRows.map(() => 0);
    const last = Math.min(CHUNK_STEPS, Math.ceil(steps / 4));
    rollout.start({ ...spec, segments: segments.values() });
    while (rollout.step < steps) {
      rollout.prepare(Math.min(CHUNK_STEPS, steps - last - rollout.step) || last);
      if (!rollout.run()) return undefined;
      for (const [i, row] of this.#sumRows.entries())
        ofSums[i] += sumOfSquares(row, rollout.recorded().features);
    }
    const sums = rollout.sums();
    const { lowest, highest } = rollout.recorded().extremes;
    let changes = 0;
    for (const [from, row] of sums.transitions.entries())
      for (let to = 0; to < row.length; to++) changes += row[to] * this.#changes[from][to];
    return {
      squares: [...sums.errors.map(({ squares }) => squares), ...ofSums].map((sum) => sum / steps),
      gateChanges: changes / steps,
      excess: currentExcess(limits[0].interval, sums),
      output: [lowest[layout.output], highest[layout.output]],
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
      prepared = { spec, segments, steps: stepsIn(converter, episode.duration) };
      this.#prepared.set(episode, prepared);
    }
    return prepared;
  }
}
