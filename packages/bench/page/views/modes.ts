import type { Converter, Mode } from "@fcsmpc/expert";
import { milliseconds } from "../../src/waveforms/range.js";
import { type Recording, RUN_NAMES } from "../model/record.js";
import { drawSchematic } from "../schematic/draw.js";
import { byId, element, inColourOf } from "./dom.js";

const gateSignals = ({ switches }: Converter, { gates }: Mode): HTMLElement =>
  element(
    "ul",
    { className: "gates" },
    ...switches.map((name, i) =>
      element("li", { className: gates[i] ? "conducting" : "" }, `${name} = ${gates[i]}`),
    ),
  );

/** Each run's mode at one sample: in a schematic if the circuit is one that we can draw, else as gate signals. */
export function showModes(converter: Converter, runs: readonly Recording[], sample: number): void {
  byId("cursor-time").textContent = `t = ${milliseconds(sample * converter.period, converter.period)} ms`;
  const figures = runs.map(({ modes }, run) => {
    const mode: Mode | undefined = converter.modes[modes[sample]];
    const caption = element(
      "figcaption",
      { className: "run" },
      `${RUN_NAMES[run]}: `,
      element("b", {}, mode?.name ?? "diverged"),
    );
    const drawing = mode ? (drawSchematic(converter, mode) ?? gateSignals(converter, mode)) : "";
    return inColourOf(run, element("figure", {}, caption, drawing));
  });
  byId("schematics").replaceChildren(...figures);
}
