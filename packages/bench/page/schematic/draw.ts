import { type AnyConverter, type Converter, fcTlbc, isInverter, npcBuck } from "@fcsmpc/expert";
import { coefficientsOf, modelOf } from "@fcsmpc/expert/internal";
import { shorten, svg } from "../dom.js";
import { boost } from "./boost.js";
import { bridge } from "./bridge.js";
import { buck } from "./buck.js";
import type { Schematic } from "./parts.js";

const CIRCUITS = [
  { pattern: fcTlbc, layOut: boost },
  { pattern: npcBuck, layOut: buck },
];

/** How each mode connects the states. It leaves out names, values, and resistances, which are on the diagonal. */
const wiringOf = (converter: Converter): string[] =>
  converter.modes.map((mode) =>
    JSON.stringify([
      converter.states.map(({ unit, complement }) => [unit, complement !== undefined]),
      mode.gates,
      coefficientsOf(converter, mode).map((row, i) => row.with(i, 0)),
    ]),
  );

function schematicOf(converter: AnyConverter, mode: number): Schematic | undefined {
  if (isInverter(converter)) return bridge(modelOf(converter), mode);
  const wiring = wiringOf(converter);
  const circuit = CIRCUITS.find(({ pattern }) => wiring.every((each) => wiringOf(pattern).includes(each)));
  return circuit?.layOut(converter, converter.modes[mode].gates);
}

/** The circuit with the path of its current. Undefined unless the equations are those of a circuit that we know. */
export function drawSchematic(converter: AnyConverter, mode: number): SVGElement | undefined {
  const schematic = schematicOf(converter, mode);
  if (!schematic) return undefined;
  const { branches, junctions, labels } = schematic;
  const { switches, modes } = modelOf(converter);
  const gates = switches.map((name, i) => `${name} = ${modes[mode].gates[i]}`).join(", ");
  return svg(
    "svg",
    { viewBox: "0 0 310 108", role: "img", "aria-label": `The circuit with ${gates}` },
    ...branches
      .toSorted(([, a], [, b]) => Number(a) - Number(b))
      .map(([d, conducts]) => svg("path", { class: conducts ? "branch conducting" : "branch", d })),
    ...junctions.map(([cx, cy]) => svg("circle", { class: "junction", cx, cy, r: 2 })),
    ...labels.map(([text, x, y, barred]) =>
      svg("text", { x, y, "text-decoration": barred ? "overline" : "none" }, shorten(text, 5)),
    ),
  );
}
