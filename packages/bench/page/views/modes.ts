import type { AnyConverter } from "@fcsmpc/expert";
import { type Model, modelOf } from "@fcsmpc/expert/internal";
import { milliseconds } from "../../src/waveforms/range.js";
import { byId, element, inColourOf } from "../dom.js";
import { endingOf, type Recording, RUN_NAMES } from "../model/record.js";
import { drawSchematic } from "../schematic/draw.js";

const gateSignals = ({ switches }: Model, gates: readonly number[]): HTMLElement =>
  element(
    "ul",
    { className: "gates" },
    ...switches.map((name, i) =>
      element("li", { className: gates[i] ? "conducting" : "" }, `${name} = ${gates[i]}`),
    ),
  );

/** Each run's mode at one sample: in a schematic if the circuit is one that we can draw, else as gate signals. */
export function showModes(converter: AnyConverter, runs: readonly Recording[], sample: number): void {
  byId("cursor-time").textContent = `t = ${milliseconds(sample * converter.period, converter.period)} ms`;
  const model = modelOf(converter);
  const figures = runs.map(({ modes }, run) => {
    const mode: Model["modes"][number] | undefined = model.modes[modes[sample]];
    const caption = element(
      "figcaption",
      { className: "run" },
      `${RUN_NAMES[run]}: `,
      element("b", {}, mode?.name ?? endingOf(runs[run])),
    );
    const drawing = mode ? (drawSchematic(converter, modes[sample]) ?? gateSignals(model, mode.gates)) : "";
    return inColourOf(run, element("figure", {}, caption, drawing));
  });
  byId("schematics").replaceChildren(...figures);
}
