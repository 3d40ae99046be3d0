import { drawnFeatures, lineNames, linesOf, modeRowsOf, panelsOf, spectraOf } from "@fcsmpc/bench/view";
import {
  type AnyConverter,
  type Chunk,
  type Controller,
  createSimulator,
  DivergenceError,
  type Episode,
} from "@fcsmpc/expert";
import { type AnyScenario, episodeOf, modelOf } from "@fcsmpc/expert/internal";
import type { ScenarioRuns, Waveforms, WaveformsSection } from "./waveforms.js";

/** A run's waveforms, up to where it diverges if it does. */
function waveformsOf(converter: AnyConverter, controller: Controller, episode: Episode): Waveforms {
  const simulator = createSimulator(converter, controller);
  try {
    return simulator.run(episode).trace;
  } catch (error) {
    if (!(error instanceof DivergenceError)) throw error;
    // A run that trips at once has no waveform, and only a stream gives an empty one.
    if (error.time === 0) return (simulator.stream(episode).next().value as Chunk).trace as Waveforms;
    return simulator.run({ ...episode, duration: Math.max(converter.period, error.time - converter.period) })
      .trace;
  }
}

/** Runs each controller on each scenario, for a report's waveforms. */
export function traceAll(
  converter: AnyConverter,
  controllers: Record<string, Controller>,
  scenarios: Record<string, AnyScenario>,
): WaveformsSection {
  const model = modelOf(converter);
  const panels = panelsOf(model);
  const statesOf = ({ signals }: Waveforms): Float64Array[] =>
    drawnFeatures(model).map(({ name }) => signals[name]);

  function runsOf([name, scenario]: [string, AnyScenario]): ScenarioRuns {
    const episode = episodeOf(converter, scenario);
    const runs = Object.entries(controllers).map(([run, controller]) => {
      const trace = waveformsOf(converter, controller, episode);
      const lines = linesOf(model, statesOf(trace));
      const named = Object.fromEntries(lineNames(panels).map((line, i) => [line, lines[i]]));
      return { name: run, waveforms: { ...trace, signals: { ...trace.signals, ...named } } };
    });
    return {
      name,
      runs,
      spectra: spectraOf(
        model,
        episode,
        runs.map(({ waveforms }) => statesOf(waveforms)),
      ),
    };
  }

  const output = model.shaft ? "torque" : model.features[model.layout.output].quantity;
  return {
    states: panels.toReversed().sort((a, b) => Number(b.name === output) - Number(a.name === output)),
    modeNames: model.modes.map(({ name }) => name),
    modeRows: modeRowsOf(model),
    scenarios: Object.entries(scenarios).map(runsOf),
  };
}
