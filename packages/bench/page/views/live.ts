// The part of the page that follows the controls: waveforms, metrics, schematics and the map.

import { modeNames } from "@fcsmpc/expert";
import { modelOf } from "@fcsmpc/expert/internal";
import { linesOf, modeRowsOf, panelsOf } from "../../src/view/index.js";
import { createWaveforms } from "../../src/waveforms/index.js";
import { byId, showLines } from "../dom.js";
import type { Comparison } from "../jobs/jobs.js";
import type { DecisionMap, Plane } from "../model/decision-map.js";
import { type Recording, RUN_NAMES, toCsv } from "../model/record.js";
import type { Subject } from "../model/subject.js";
import { showEnvelope } from "./envelope.js";
import { download } from "./files.js";
import { createMapView } from "./map.js";
import { showMetrics } from "./metrics.js";
import { showModes } from "./modes.js";

export interface LiveView {
  plane(): Plane;
  show(result: Comparison | Error): void;
  /** While it is busy, what it shows is of earlier settings. */
  setBusy(isBusy: boolean): void;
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

  function showComparison(next: Comparison): void {
    runs = next.runs;
    const lines = runs.map(({ states, modes }) => ({ states: linesOf(model, states), modes }));
    // A higher frequency makes a shorter run, which may end before the cursor.
    sample = Math.min(sample, Math.max(0, ...runs.map(({ modes }) => modes.length - 1)));
    waveforms.setData({ period, runs: lines, spectra: next.spectra });
    showMetrics(converter, runs);
    showEnvelope(model, runs);
    showModes(converter, runs, sample);
    showLines(byId("run-faults"), next.faults);
    byId("run-unjudged").hidden = next.judged;
  }

  const showNothing = (...faults: string[]): void => showComparison({ runs: [], faults, judged: true });

  function show(result: Comparison | Error): void {
    if (result instanceof Error) showNothing(`Cannot run: ${result.message}.`);
    else showComparison(result);
  }

  function setBusy(isBusy: boolean): void {
    for (const id of ["scope", "metrics", "circuit"]) byId(id).ariaBusy = String(isBusy);
    byId<HTMLButtonElement>("download-trace").disabled = isBusy || runs.length === 0;
  }

  byId("download-trace").onclick = () => download(`${converter.name}-waveforms.csv`, toCsv(model, runs));
  showNothing();
  return { plane: map.plane, show, setBusy, showMap: map.show, destroy: waveforms.destroy };
}
