import { type Feature, type Model, mean } from "@fcsmpc/expert/internal";
import { shorten, svg } from "../dom.js";
import { COLUMNS, type DecisionMap, ROWS } from "../model/decision-map.js";
import { tidy } from "../model/stops.js";

/** In the drawing's own units, which are about a px. */
export const [LEFT, TOP, CELL] = [46, 10, 4];
const [WIDTH, HEIGHT] = [COLUMNS * CELL, ROWS * CELL];
export const VIEW_BOX = `0 0 ${LEFT + WIDTH + 9} ${TOP + HEIGHT + 36}`;

/** Paul Tol's light scheme, which is colour-blind safe. Past nine modes it repeats: names and the readout tell them apart. */
const MODE_COLOURS = [
  "#77AADD",
  "#EEDD88",
  "#44BB99",
  "#FFAABB",
  "#EE8866",
  "#99DDFF",
  "#BBCC33",
  "#DDDDDD",
  "#AAAA00",
];
/** A region of fewer cells has no room for its name. */
const SMALLEST_NAMED = 35;
const [LETTER_WIDTH, LINE_HEIGHT] = [8, 13];

export const CELLS = Array.from({ length: COLUMNS * ROWS }, (_, cell) => cell);

export const centreOf = (cell: number): [x: number, y: number] => [
  LEFT + CELL * ((cell % COLUMNS) + 0.5),
  TOP + CELL * (Math.floor(cell / COLUMNS) + 0.5),
];

/** A path over cells in rising order: one rectangle for each unbroken stretch of a row. */
function cover(cells: readonly number[]): string {
  let path = "";
  for (let first = 0, end = 1; first < cells.length; end++) {
    if (cells[end] === cells[end - 1] + 1 && cells[end] % COLUMNS > 0) continue;
    const [x, y] = centreOf(cells[first]);
    path += `M${x - CELL / 2} ${y - CELL / 2}h${CELL * (end - first)}v${CELL}H${x - CELL / 2}z`;
    first = end;
  }
  return path;
}

/** The region's cell that is nearest its centroid, as the centroid may lie outside it. */
function heartOf(cells: readonly number[]): [x: number, y: number] {
  const points = cells.map(centreOf);
  const [midX, midY] = [0, 1].map((axis) => mean(points.map((point) => point[axis])));
  const distance = ([x, y]: number[]): number => (x - midX) ** 2 + (y - midY) ** 2;
  return points.reduce((best, point) => (distance(point) < distance(best) ? point : best));
}

/** A name for each region that has room for it. */
function names({ modes }: Model, regions: readonly number[][]): SVGElement[] {
  const placed: { text: string; x: number; y: number }[] = [];
  for (const [mode, cells] of regions.entries()) {
    if (cells.length < SMALLEST_NAMED) continue;
    const [x, y] = heartOf(cells);
    const text = shorten(modes[mode].name);
    const collides = placed.some(
      (other) =>
        Math.abs(other.y - y) < LINE_HEIGHT &&
        Math.abs(other.x - x) < (LETTER_WIDTH * (other.text + text).length) / 2,
    );
    if (!collides) placed.push({ text, x, y });
  }
  return placed.map(({ text, x, y }) => svg("text", { class: "mode-name", x, y: y + 4 }, text));
}

function axes({ features }: Model, { plane, reach }: DecisionMap): SVGElement[] {
  const title = ({ name, unit }: Feature) => `${shorten(name, 16)} error (${unit})`;
  const tick = (value: number) => String(tidy(value, 3)).replace(/^-/, "−");
  return [
    ...[-1, -0.5, 0, 0.5, 1].flatMap((share) => {
      const [x, y] = [LEFT + (WIDTH * (1 + share)) / 2, TOP + (HEIGHT * (1 - share)) / 2];
      return [
        svg("path", { class: "grid", d: `M${x} ${TOP}v${HEIGHT}M${LEFT} ${y}h${WIDTH}` }),
        svg("text", { x, y: TOP + HEIGHT + 14 }, tick(share * reach[0])),
        svg("text", { class: "tick-left", x: LEFT - 4, y: y + 4 }, tick(share * reach[1])),
      ];
    }),
    svg("text", { x: LEFT + WIDTH / 2, y: TOP + HEIGHT + 28 }, title(features[plane[0]])),
    svg("text", { transform: `translate(9 ${TOP + HEIGHT / 2}) rotate(-90)` }, title(features[plane[1]])),
  ];
}

/** One controller's regions, with the `differing` cells hatched. */
export function drawMap(
  model: Model,
  map: DecisionMap,
  run: number,
  differing: readonly number[],
): SVGElement[] {
  const regions = model.modes.map((_, mode) => CELLS.filter((cell) => map.modes[run][cell] === mode));
  // Where there are more modes than colours, only those on the map take one.
  const coloured = [...regions.keys()].filter(
    (mode) => regions.length <= MODE_COLOURS.length || map.modes.some((modes) => modes.includes(mode)),
  );
  return [
    ...coloured.map((mode, i) =>
      svg("path", { class: "region", fill: MODE_COLOURS[i % MODE_COLOURS.length], d: cover(regions[mode]) }),
    ),
    svg(
      "pattern",
      { id: "hatch", patternUnits: "userSpaceOnUse", width: 3, height: 3, patternTransform: "rotate(45)" },
      svg("rect", { width: 1.3, height: 3 }),
    ),
    svg("path", { fill: "url(#hatch)", d: cover(differing) }),
    ...axes(model, map),
    ...names(model, regions),
  ];
}
