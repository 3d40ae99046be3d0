import { type AnyConverter, type Controller, createSimulator, DivergenceError } from "@fcsmpc/expert";
import type { AnyScenario } from "@fcsmpc/expert/internal";
import { modelOf } from "@fcsmpc/expert/internal";
import type { Waveforms, WaveformsSection } from "./waveforms.js";

/** A run's waveforms, up to where it diverges if it does. */
function waveformsOf(converter: AnyConverter, controller: Controller, scenario: AnyScenario): Waveforms {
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
  converter: AnyConverter,
  controllers: Record<string, Controller>,
  scenarios: Record<string, AnyScenario>,
): WaveformsSection {
  return {
    states: modelOf(converter)
      .features.slice(0, modelOf(converter).layout.states)
      .map(({ name, unit }) => ({ name, unit }))
      .reverse(),
    modeNames: modelOf(converter).modes.map(({ name }) => name),
    scenarios: Object.entries(scenarios).map(([name, scenario]) => ({
      name,
      runs: Object.entries(controllers).map(([run, controller]) => ({
        name: run,
        waveforms: waveformsOf(converter, controller, scenario),
      })),
    })),
  };
}
