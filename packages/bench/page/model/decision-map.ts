import type { Converter, CoreController } from "@fcsmpc/expert";
import { modelOf, ratesOf } from "@fcsmpc/expert/internal";
import type { Settings } from "./episode.js";
import { roundStep } from "./stops.js";

export const [COLUMNS, ROWS] = [63, 53];

/** The decisions around one operating point, over the errors of the current and of one other state. */
export interface DecisionMap {
  /** The index of the state on the vertical axis. */
  state: number;
  /** The largest error on each axis, in A and V. */
  reach: [current: number, voltage: number];
  /** For each controller, a mode a cell, row by row from the top left. */
  modes: Uint8Array[];
}

/** The errors at the centre of a cell. */
export const errorsAt = ([current, voltage]: DecisionMap["reach"], cell: number): [number, number] => [
  current * ((2 * (cell % COLUMNS) + 1) / COLUMNS - 1),
  voltage * (1 - (2 * Math.floor(cell / COLUMNS) + 1) / ROWS),
];

/** The features in the lossless steady state, by name. */
function steadyState(converter: Converter, { vin, R }: Settings): Map<string, number> {
  const { features, steadyFeatures } = modelOf(converter);
  const values = steadyFeatures({ vin, conductance: 1 / R, sink: 0 });
  return new Map(features.map(({ name }, i) => [name, values[i]]));
}

/** A few times as far as one period can move a state, which is where a closed loop lives. */
function reachOf(converter: Converter, steady: Map<string, number>, state: number): number {
  const terms = modelOf(converter).features.map(({ name }) => steady.get(name) ?? 0);
  const moves = ratesOf(modelOf(converter)).map((rows) =>
    Math.abs(rows[state].reduce((sum, rate, i) => sum + rate * terms[i], 0)),
  );
  const rating = modelOf(converter).features[state].rating;
  return roundStep(Math.min(Math.max(4 * Math.max(...moves), rating / 100), rating));
}

export function mapDecisions(
  converter: Converter,
  controllers: readonly CoreController[],
  settings: Settings,
  state: number,
): DecisionMap {
  const steady = steadyState(converter, settings);
  const reach: DecisionMap["reach"] = [reachOf(converter, steady, 0), reachOf(converter, steady, state)];
  const modes = controllers.map((controller) => {
    const { featureNames } = controller;
    // A feature that no steady state fixes, such as previousMode, is 0.
    const centre = featureNames.map((name) => steady.get(name) ?? 0);
    const [across, up] = [0, state].map((i) => featureNames.indexOf(converter.states[i].name));
    const rows = new Float64Array(COLUMNS * ROWS * centre.length);
    for (let cell = 0, at = 0; at < rows.length; cell++, at += centre.length) {
      const [current, voltage] = errorsAt(reach, cell);
      rows.set(centre, at);
      rows[at + across] += current;
      rows[at + up] += voltage;
    }
    return controller.decideRows(rows);
  });
  return { state, reach, modes };
}
