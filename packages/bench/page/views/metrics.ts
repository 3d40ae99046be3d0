import { type AnyConverter, type MetricLabel, metricLabels } from "@fcsmpc/expert";
import { hintsOf } from "@fcsmpc/expert/internal";
import { figure, withUnit } from "../../src/view/index.js";
import { byId, element, inColourOf, percent, tableOf } from "../dom.js";
import { endingOf, type Recording, RUN_NAMES } from "../model/record.js";

const metricOf = (run: Recording, { key }: MetricLabel): string =>
  run.metrics ? figure(run.metrics[key]) : endingOf(run);

const tile = (title: string, ...values: HTMLElement[]): HTMLElement =>
  element("div", {}, element("dt", {}, title), ...values);

const reading = (run: number, name: string, value: string): HTMLElement =>
  inColourOf(
    run,
    element("dd", {}, element("span", { className: "run note" }, name), element("b", {}, value)),
  );

export function showMetrics(converter: AnyConverter, runs: readonly Recording[]): void {
  const labels = metricLabels(converter);
  const { headline } = hintsOf(converter);
  const agreement = runs[1]?.agreement;
  byId("tiles").replaceChildren(
    ...labels
      .filter(({ key }) => headline.includes(key))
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
