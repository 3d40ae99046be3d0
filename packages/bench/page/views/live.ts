// The part of the page that follows the controls: waveforms, metrics, schematics and the map.

import { modeNames } from "@fcsmpc/expert";
import { modelOf } from "@fcsmpc/expert/internal";
import { describeFailure, linesOf, modeRowsOf, panelsOf } from "../../src/view/index.js";
import type { Spectra } from "../../src/waveforms/data.js";
import { createWaveforms } from "../../src/waveforms/index.js";
import { byId, showLines } from "../dom.js";
import type { Comparison } from "../jobs/jobs.js";
import type { DecisionMap, Plane } from "../model/decision-map.js";
import { type Recording, RUN_NAMES, toCsv } from "../model/record.js";
import type { Subject } from "../model/subject.js";
import { download } from "./files.js";
import { createMapView } from "./map.js";
import { showMetrics } from "./metrics.js";
import { showModes } from "./modes.js";

export interface LiveView {
  plane(): Plane;
  show(result: Comparison | Error): void;
  showMap(map: DecisionMap | Error): void;
  destroy(): void;
}

export function createLiveView(subject: Subject, onPlaneChange: () => void): LiveView {
  const { converter } = subject;
  const model = modelOf(converter);
  const { period } = model;
  let runs: Recording[] = [];
  // It stays where the cursor left, so that the schematics are never blank.
  let sample = 0;
  const map = createMapView(subject, onPlaneChange);
  const waveforms = createWaveforms(byId("waveforms"), {
    states: panelsOf(model),
    modeNames: modeNames(converter),
    modeRows: modeRowsOf(model),
    runNames: RUN_NAMES.slice(0, subject.policy ? 2 : 1),
    data: { period, runs },
    onCursor(at) {
      sample = at ?? sample;
      showModes(converter, runs, sample);
    },
  });

  function showRuns(next: Recording[], spectra?: Spectra): void {
    runs = next;
    const lines = runs.map(({ states, modes }) => ({ states: linesOf(model, states), modes }));
    waveforms.setData({ period, runs: lines, spectra });
    showMetrics(converter, runs);
    showModes(converter, runs, sample);
    byId<HTMLButtonElement>("download-trace").disabled = runs.length === 0;
  }

  function show(result: Comparison | Error): void {
    if (result instanceof Error) {
      showRuns([]);
      showLines(byId("run-faults"), [`Cannot run: ${result.message}.`]);
      return;
    }
    showRuns(result.runs, result.spectra);
    showLines(
      byId("run-faults"),
      runs.flatMap(({ divergence, checks = [] }, run) =>
        [divergence ?? [], checks.filter(({ passed }) => !passed).map(describeFailure)]
          .flat()
          .map((fault) => `Under the ${RUN_NAMES[run]}, ${fault}.`),
      ),
    );
  }

  byId("download-trace").onclick = () => download(`${converter.name}-waveforms.csv`, toCsv(model, runs));
  showRuns([]);
  return { plane: map.plane, show, showMap: map.show, destroy: waveforms.destroy };
}
