import type { Table } from "@fcsmpc/bench/view";
import { confusionFigure, lineFigure, MOST_LABELLED_MODES } from "./figure.js";
import { figures, type Html, html, page, section, table } from "./html.js";
import { type WaveformsSection, waveformsSection } from "./waveforms.js";

export type { Waveforms } from "./waveforms.js";

export interface Epoch {
  /** It may run on through the rounds, or start again in each. */
  epoch: number;
  /** 0 is offline training; the DAgger rounds follow. */
  round: number;
  loss: number;
  /** 0 to 1 */
  validationAccuracy: number;
}

export interface DistillReport extends WaveformsSection {
  title: string;
  facts: [label: string, value: string][];
  warnings: string[];
  /** What the report leads with. */
  verdict?: Html;
  /** What the long horizon bought. */
  conclusion?: string;
  /** The command that exports a search in place of the policy, from the folder of the report. */
  substitute?: string;
  /** The comparison with PI and PWM. */
  pwm?: Html;
  /** The THD against the grid's inductance, or a drive's envelope. */
  ranges?: Html;
  tables: Table[];
  history: Epoch[];
  /** Counts, by the expert's mode and then the policy's. */
  confusion: number[][];
}

async function learningCurves(history: Epoch[]): Promise<Html> {
  if (history.length === 0) return html``;
  const runsOn = history.every(({ epoch }, i) => i === 0 || epoch > history[i - 1].epoch);
  const epochs = history.map(({ epoch }, i) => (runsOn ? epoch : i + 1));
  const markers = history.flatMap(({ round }, i) =>
    i > 0 && round !== history[i - 1].round
      ? [{ x: (epochs[i - 1] + epochs[i]) / 2, label: String(round) }]
      : [],
  );
  const points = (key: keyof Epoch) => history.map((entry, i) => ({ x: epochs[i], y: entry[key] }));
  const x = { title: "epoch", format: "d" };
  const loss = await lineFigure({
    x,
    y: { title: "loss (log scale)", log: true, format: ".6~g" },
    series: [{ name: "training loss", points: points("loss") }],
    markers,
  });
  const accuracy = await lineFigure({
    x,
    y: { title: "agreement with the expert", format: ".2~%" },
    series: [{ name: "validation accuracy", points: points("validationAccuracy") }],
    markers,
  });
  const rounds = markers.length > 0 ? " A dashed line starts the DAgger round that it numbers." : "";
  return section(
    "Learning curves",
    figures(
      { svg: loss, caption: `Loss on the training data.${rounds}` },
      { svg: accuracy, caption: "How often the policy picks the expert's mode on the validation data." },
    ),
  );
}

/** The text of `report.html`: one file that works offline. */
export async function renderDistillReport(report: DistillReport): Promise<string> {
  const cells =
    report.modeNames.length <= MOST_LABELLED_MODES
      ? "Each cell gives its share of its row, and its count."
      : "A cell's colour gives its share of its row. An empty row is a mode that the expert never picked.";
  const confusion = {
    svg: await confusionFigure(report.modeNames, report.confusion),
    caption: `${cells} On the diagonal the policy agrees with the expert.`,
  };
  return page(
    report,
    report.verdict,
    report.conclusion &&
      section(
        "What the long horizon bought",
        html`<p>${report.conclusion}</p>${report.substitute && html`<p>To export that search, run this in the folder of this report: <code>${report.substitute}</code></p>`}`,
      ),
    report.pwm,
    report.ranges,
    waveformsSection(report),
    report.tables.map(table),
    await learningCurves(report.history),
    section("Confusion matrix", figures(confusion)),
  );
}
