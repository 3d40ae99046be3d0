import { modelOf } from "@fcsmpc/expert/internal";
import { figure } from "../../src/view/index.js";
import { byId, percent, svg } from "../dom.js";
import {
  COLUMNS,
  type DecisionMap,
  errorsAt,
  isVector,
  type Plane,
  planesOf,
  ROWS,
} from "../model/decision-map.js";
import { RUN_NAMES } from "../model/record.js";
import type { Subject } from "../model/subject.js";
import { CELL, CELLS, centreOf, drawMap, LEFT, TOP, VIEW_BOX } from "./map-drawing.js";

export interface MapView {
  plane(): Plane;
  show(map: DecisionMap | Error): void;
}

const ARROWS: Record<string, [across: number, down: number]> = {
  ArrowLeft: [-1, 0],
  ArrowRight: [1, 0],
  ArrowUp: [0, -1],
  ArrowDown: [0, 1],
};

const within = (value: number, count: number): number => Math.min(Math.max(Math.floor(value), 0), count - 1);

export function createMapView({ converter, policy }: Subject, onPlaneChange: () => void): MapView {
  const [runChoice, planeChoice] = [byId<HTMLSelectElement>("map-of"), byId<HTMLSelectElement>("map-plane")];
  runChoice.replaceChildren(...RUN_NAMES.slice(0, policy ? 2 : 1).map((name) => new Option(name)));
  const model = modelOf(converter);
  const { features, rotation } = model;
  const planes = planesOf(model);
  byId("map-plane-name").replaceChildren(isVector(model, planes[0]) ? "Vector" : "Capacitor", planeChoice);
  planeChoice.replaceChildren(
    ...planes.map(([, up]) => new Option(model.shaft ? "is" : features[up].quantity)),
  );
  const root = svg("svg", {
    viewBox: VIEW_BOX,
    tabindex: 0,
    role: "application",
    "aria-label": "Map of the decisions. Arrow keys move the probe.",
  });
  const marker = svg("circle", { class: "probe" });
  const hint = `${policy ? "Hatched: the two pick different modes. " : ""}Other states are at their targets, for the conditions set${rotation ? ", at an angle of 0" : ""}.`;
  let map: DecisionMap | undefined;
  let probed: number | undefined;

  function probe(cell: number | undefined): void {
    probed = cell;
    marker.setAttribute("r", cell === undefined ? "0" : "4");
    if (cell === undefined || !map) {
      const previous = map?.previousMode;
      byId("map-readout").replaceChildren(
        hint,
        previous === undefined ? "" : ` The previous mode is ${model.modes[previous].name}.`,
      );
      return;
    }
    const [x, y] = centreOf(cell);
    marker.setAttribute("transform", `translate(${x} ${y})`);
    const { plane, reach } = map;
    const errors = errorsAt(reach, cell).map(
      (error, axis) => `${figure(error, 3)} ${features[plane[axis]].unit}`,
    );
    const picks = map.modes.map((modes, run) => `${RUN_NAMES[run]} ${model.modes[modes[cell]].name}`);
    byId("map-readout").replaceChildren(`At ${errors.join(" and ")}: ${picks.join(", ")}`);
  }

  function show(next: DecisionMap | Error): void {
    if (next instanceof Error) {
      map = undefined;
      for (const node of [root, byId("map-share")]) node.replaceChildren();
      byId("map-readout").replaceChildren(`Cannot map the decisions: ${next.message}.`);
      return;
    }
    map = next;
    const [byExpert, byPolicy = byExpert] = map.modes;
    const differing = CELLS.filter((cell) => byExpert[cell] !== byPolicy[cell]);
    byId("map-share").textContent = policy
      ? `differ in ${percent(differing.length / CELLS.length)} of the map`
      : "";
    root.replaceChildren(...drawMap(model, map, runChoice.selectedIndex, differing), marker);
    probe(probed);
  }

  const probeAt = (column: number, row: number) =>
    probe(within(row, ROWS) * COLUMNS + within(column, COLUMNS));
  root.onpointermove = root.onpointerdown = ({ clientX, clientY }) => {
    const { x, y } = new DOMPoint(clientX, clientY).matrixTransform(root.getScreenCTM()?.inverse());
    probeAt((x - LEFT) / CELL, (y - TOP) / CELL);
  };
  // A finger leaves as it lifts, and its readout should stay.
  root.onpointerleave = ({ pointerType }) => pointerType === "touch" || probe(undefined);
  root.onblur = () => probe(undefined);
  root.onkeydown = (event) => {
    if (!ARROWS[event.key] || event.altKey || event.metaKey) return;
    event.preventDefault();
    const [across, down] = ARROWS[event.key];
    const from = probed ?? CELLS.length >> 1;
    probeAt((from % COLUMNS) + across, Math.floor(from / COLUMNS) + down);
  };
  runChoice.onchange = () => map && show(map);
  planeChoice.onchange = onPlaneChange;
  byId("map").replaceChildren(root);
  byId("map-share").replaceChildren();
  probe(undefined);
  return { plane: () => planes[planeChoice.selectedIndex], show };
}
