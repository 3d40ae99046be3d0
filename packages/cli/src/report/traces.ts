import {
  type Controller,
  type Converter,
  createSimulator,
  DivergenceError,
  type Scenario,
} from "@fcsmpc/expert";
import type { Waveforms, WaveformsSection } from "./waveforms.js";

/** A run's waveforms, up to where it diverges if it does. */
function waveformsOf(converter: Converter, controller: Controller, scenario: Scenario): Waveforms {
  const simulator = createSimulator(converter, controller);
  try {
    return simulator.run(scenario).trace;
  } catch (error) {
    if (!(error instanceof DivergenceError)) throw error;
    const episode = typeof scenario === "function" ? scenario(converter) : scenario;
    return simulator.run({ ...episode, duration: Math.max(converter.period, error.time - converter.period) })
      .trace;
  }
}

/** Runs each controller on each scenario, for a report's waveforms. */
export function traceAll(
  converter: Converter,
  controllers: Record<string, Controller>,
  scenarios: Record<string, Scenario>,
): WaveformsSection {
  return {
    states: converter.states.map(({ name, unit }) => ({ name, unit })).reverse(),
    modeNames: converter.modes.map(({ name }) => name),
    scenarios: Object.entries(scenarios).map(([name, scenario]) => ({
      name,
      runs: Object.entries(controllers).map(([run, controller]) => ({
        name: run,
        waveforms: waveformsOf(converter, controller, scenario),
      })),
    })),
  };
}
