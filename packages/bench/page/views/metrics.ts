import { type AnyConverter, isInverter, type MetricLabel, metricLabels } from "@fcsmpc/expert";
import { figure, withUnit } from "../../src/view/index.js";
import { byId, element, inColourOf, percent, tableOf } from "../dom.js";
import { type Recording, RUN_NAMES } from "../model/record.js";

const featuredOf = (converter: AnyConverter): string[] =>
  isInverter(converter)
    ? ["jMean", "thdPercent", "fundamentalErrorPercent", "peakCurrent", "deviceFreq"]
    : ["jMean", "mseVo", "mseIl", "overshootVo", "peakCurrent", "switchFreq"];

const metricOf = ({ metrics }: Recording, { key }: MetricLabel): string =>
  metrics ? figure(metrics[key]) : "diverged";

const tile = (title: string, ...values: HTMLElement[]): HTMLElement =>
  element("div", {}, element("dt", {}, title), ...values);

const reading = (run: number, name: string, value: string): HTMLElement =>
  inColourOf(
    run,
    element("dd", {}, element("span", { className: "run note" }, name), element("b", {}, value)),
  );

export function showMetrics(converter: AnyConverter, runs: readonly Recording[]): void {
  const labels = metricLabels(converter);
  const agreement = runs[1]?.agreement;
  byId("tiles").replaceChildren(
    ...labels
      .filter(({ key }) => featuredOf(converter).includes(key))
      .map((metric) =>
        tile(
          withUnit(metric.label, metric.unit),
          ...runs.map((run, i) => reading(i, RUN_NAMES[i], metricOf(run, metric))),
        ),
      ),
    agreement === undefined
      ? ""
      : tile("same mode as the expert", reading(1, RUN_NAMES[1], percent(agreement))),
  );
  byId("all-metrics").replaceChildren(
    tableOf({
      title: "All metrics",
      head: ["metric", ...RUN_NAMES.slice(0, runs.length)],
      rows: labels.map((metric) => [
        withUnit(metric.label, metric.unit),
        ...runs.map((run) => metricOf(run, metric)),
      ]),
    }),
  );
}
