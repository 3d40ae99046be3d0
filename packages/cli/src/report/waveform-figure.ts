// Waveforms as a figure for print: the whole run beside a close-up of a few periods.

import { PALETTE } from "@fcsmpc/bench/waveforms";
import type { Converter } from "@fcsmpc/expert";
import { mean } from "@fcsmpc/expert/internal";
import { toSvg } from "./svg.js";
import type { ScenarioRuns, Waveforms } from "./waveforms.js";

const COLUMNS = 300;
/** The close-up's periods, before and after its moment. */
const [BEFORE, AFTER] = [15, 45];

/** "S_A" is the first letter of the mode's name, as a level. */
function signalOf({ modes }: Converter, waveforms: Waveforms, name: string): Float64Array {
  return name === "S_A"
    ? Float64Array.from(waveforms.modes, (mode) => "NOP".indexOf(modes[mode].name[0]) - 1)
    : waveforms.signals[name];
}

/** `moment` is the time of the close-up, in s. */
export function waveformFigure(
  converter: Converter,
  runs: ScenarioRuns["runs"],
  signals: readonly string[],
  moment: number,
): Promise<string> {
  const ms = 1000 * converter.period;
  const longest = Math.max(...runs.map(({ waveforms }) => waveforms.modes.length));
  const size = Math.ceil(longest / COLUMNS);
  const first = Math.max(0, Math.round(moment / converter.period) - BEFORE);
  const color = {
    field: "run",
    type: "nominal",
    scale: { domain: [...runs.keys()], range: [...PALETTE] as string[] },
    legend: { labelExpr: "names[datum.value]", symbolType: "stroke", symbolStrokeWidth: 3, symbolOpacity: 1 },
  } as const;

  function row(name: string, isLast: boolean) {
    const isLevel = name === "S_A";
    const unit = converter.states.find((state) => state.name === name)?.unit ?? (name === "vin" ? "V" : "A");
    const columns = runs.map(({ waveforms }) => signalOf(converter, waveforms, name));
    const whole = columns.flatMap((values, run) =>
      Array.from({ length: Math.ceil(values.length / size) }, (_, i) => {
        const part = values.subarray(i * size, (i + 1) * size);
        // A level spans its whole range in every column, so its mean says more.
        const level = mean([...part]);
        return {
          run,
          t: i * size * ms,
          low: isLevel ? level : Math.min(...part),
          high: isLevel ? level : Math.max(...part),
        };
      }),
    );
    const close = columns.flatMap((values, run) =>
      Array.from(values.subarray(first, first + BEFORE + AFTER), (low, i) => ({
        run,
        t: (first + i) * ms,
        low,
      })),
    );
    const x = {
      field: "t",
      type: "quantitative",
      scale: { zero: false, nice: false },
      axis: { title: isLast ? "time (ms)" : null, labels: isLast, tickCount: 4, format: ".6~g" },
    } as const;
    const y = (field: string, title: string | null) =>
      ({
        field,
        type: "quantitative",
        scale: { zero: false },
        axis: { title, tickCount: 3, minExtent: 30, format: ".6~g" },
      }) as const;
    const title = isLevel ? "mean S_A" : `${name} (${unit})`;
    return [
      {
        width: 480,
        height: 80,
        data: { values: whole },
        layer: [
          {
            mark: { type: "area", opacity: 0.12 } as const,
            encoding: { x, y: y("low", title), y2: { field: "high" }, color },
          },
          ...["low", "high"].map((edge) => ({
            mark: { type: "line", strokeWidth: 0.9 } as const,
            encoding: { x, y: y(edge, title), color },
          })),
        ],
      },
      {
        width: 240,
        height: 80,
        data: { values: close },
        mark: { type: "line", strokeWidth: 1.1, interpolate: isLevel ? "step-after" : "linear" } as const,
        encoding: { x, y: y("low", isLevel ? "S_A" : null), color },
      },
    ];
  }

  return toSvg(`${signals.join(", ")} against time`, {
    params: [{ name: "names", value: runs.map(({ name }) => name) }],
    spacing: 8,
    columns: 2,
    concat: signals.flatMap((name, i) => row(name, i === signals.length - 1)),
  });
}
