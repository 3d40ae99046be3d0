import {
  type AnyController,
  dot,
  lengthened,
  type Model,
  type OperatingPoint,
  PREVIOUS_MODE,
  ratesOf,
} from "@fcsmpc/expert/internal";
import { switchedState } from "../../src/view/index.js";
import { roundStep } from "./stops.js";

export const [COLUMNS, ROWS] = [63, 53];

/** The indices of the states on the horizontal and the vertical axis. */
export type Plane = readonly [across: number, up: number];

/** The decisions around one operating point, over the errors of two states. */
export interface DecisionMap {
  plane: Plane;
  /** The largest error on each axis. */
  reach: [across: number, up: number];
  /** For a controller that reads it. */
  previousMode?: number;
  /** For each controller, a mode a cell, row by row from the top left. */
  modes: Uint8Array[];
}

/** The errors at the centre of a cell. */
export const errorsAt = ([across, up]: DecisionMap["reach"], cell: number): [number, number] => [
  across * ((2 * (cell % COLUMNS) + 1) / COLUMNS - 1),
  up * (1 - (2 * Math.floor(cell / COLUMNS) + 1) / ROWS),
];

/** Whether a plane is that of one vector's two parts. */
export const isVector = ({ features, shaft }: Model, [across, up]: Plane): boolean =>
  shaft !== undefined || features[across].quantity === features[up].quantity;

/** The planes on offer: the output's vector and the bridge current's, or the current with each voltage. */
export function planesOf(model: Model): Plane[] {
  const { features, layout } = model;
  const current = switchedState(model);
  return model.rotation
    ? [...new Set([layout.output, current])].map((alpha) => [alpha, alpha + 1])
    : features.slice(0, layout.states).flatMap(({ unit }, i) => (unit === "V" ? [[current, i]] : []));
}

export function mapDecisions(
  model: Model,
  controllers: readonly AnyController[],
  point: OperatingPoint,
  plane: Plane,
): DecisionMap {
  const { features, rotation } = model;
  const steady = model.steadyFeatures(point);
  /** Indexed [mode][state]: how far one period moves it. */
  const moves = ratesOf(model).map((rows) =>
    rows.map((row) => Math.abs(dot(row, lengthened(steady, rotation)))),
  );
  // A few times as far as one period can move a state, which is where a closed loop lives.
  const [across, up] = plane.map((state) => {
    const { rating } = features[state];
    // Behind a filter, one period hardly moves a vector, though its ripple is large.
    const least = rating / (isVector(model, plane) ? 12 : 100);
    const farthest = Math.max(...moves.map((move) => move[state]));
    return roundStep(Math.min(Math.max(4 * farthest, least), rating));
  });
  const both = Math.max(across, up);
  const reach: DecisionMap["reach"] = isVector(model, plane) ? [both, both] : [across, up];
  // A bridge stays near the vector that moves its current least, and may not be allowed to jump there.
  const current = switchedState(model);
  const drifts = moves.map((move, mode) => {
    if (model.allowed?.[mode][mode] === false) return Infinity;
    return rotation ? Math.hypot(move[current], move[current + 1]) : 0;
  });
  const previousMode = drifts.indexOf(Math.min(...drifts));

  const modes = controllers.map((controller) => {
    const centre = [...steady, previousMode].slice(0, controller.featureNames.length);
    const rows = new Float64Array(COLUMNS * ROWS * centre.length);
    for (let cell = 0, at = 0; at < rows.length; cell++, at += centre.length) {
      rows.set(centre, at);
      for (const [axis, error] of errorsAt(reach, cell).entries()) rows[at + plane[axis]] += error;
    }
    return controller.decideRows(rows);
  });
  const isRead = controllers.some(({ featureNames }) => featureNames.includes(PREVIOUS_MODE));
  return { plane, reach, modes, ...(isRead && { previousMode }) };
}
