// The part of the page that follows the controls: waveforms, metrics, schematics and the map.

import { modeNames } from "@fcsmpc/expert";
import { describeFailure } from "../../src/internal.js";
import { createWaveforms } from "../../src/waveforms/index.js";
import type { Comparison } from "../jobs/jobs.js";
import { type Recording, RUN_NAMES, toCsv } from "../model/record.js";
import type { Subject } from "../model/subject.js";
import { byId, showLines } from "./dom.js";
import { download } from "./files.js";
import { createMapView } from "./map.js";
import { showMetrics } from "./metrics.js";
import { showModes } from "./modes.js";

export interface LiveView {
  mapState(): number;
  show(result: Comparison | Error): void;
  destroy(): void;
}

export function createLiveView(subject: Subject, onMapStateChange: () => void): LiveView {
  const { converter } = subject;
  const { period } = converter;
  let runs: Recording[] = [];
  // It stays where the cursor left, so that the schematics are never blank.
  let sample = 0;
  const map = createMapView(subject, onMapStateChange);
  const waveforms = createWaveforms(byId("waveforms"), {
    states: converter.states,
    modeNames: modeNames(converter),
    runNames: RUN_NAMES.slice(0, subject.policy ? 2 : 1),
    data: { period, runs },
    onCursor(at) {
      sample = at ?? sample;
      showModes(converter, runs, sample);
    },
  });

  function showRuns(next: Recording[]): void {
    runs = next;
    waveforms.setData({ period, runs });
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
    showRuns(result.runs);
    map.show(result.map);
    showLines(
      byId("run-faults"),
      runs.flatMap(({ divergence, checks = [] }, run) =>
        [divergence ?? [], checks.filter(({ passed }) => !passed).map(describeFailure)]
          .flat()
          .map((fault) => `Under the ${RUN_NAMES[run]}, ${fault}.`),
      ),
    );
  }

  byId("download-trace").onclick = () => download(`${converter.name}-waveforms.csv`, toCsv(converter, runs));
  showRuns([]);
  return { mapState: map.state, show, destroy: waveforms.destroy };
}
