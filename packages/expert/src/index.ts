export { InputError, type Interval } from "@fcsmpc/core-as";
export type { Controller, CoreController } from "./controller.js";
export { builtInConverters, converterNamed, fcTlbc, fcTlbcAsPrinted, npcBuck } from "./converter/built-in.js";
export { type Converter, featureNames, type Mode, modeNames, type State } from "./converter/converter.js";
export { type EnergyFault, energyFaults } from "./converter/energy.js";
export { parseConverter } from "./converter/schema.js";
export { defineConverter } from "./design/define.js";
export { designFaults } from "./design/faults.js";
export type { Design } from "./design/schema.js";
export type { Effects, Hardware } from "./hardware/hardware.js";
export { createExpert, type Expert } from "./search/expert.js";
export type { ExpertOptions, ExpertSettings } from "./search/options.js";
export { createReferenceExpert, type Plan, type ReferenceExpert } from "./search/twin.js";
export { createEnvironment, type Environment, type Transition } from "./simulation/environment.js";
export type { Episode, Profile, Scenario } from "./simulation/episode.js";
export type { Excursion } from "./simulation/excursions.js";
export { type MetricLabel, metricLabels } from "./simulation/metric-labels.js";
export type { Metrics } from "./simulation/metrics.js";
export { DivergenceError } from "./simulation/run.js";
export { type ScenarioOptions, scenarios } from "./simulation/scenarios.js";
export {
  type Chunk,
  createSimulator,
  type Outcome,
  type Simulator,
  type SimulatorOptions,
  simulate,
} from "./simulation/simulator.js";
export type { Trace } from "./simulation/trace.js";
export type { Check } from "./spec/check.js";
export type { Spec, Tolerance } from "./spec/spec.js";
export { type SpecVerdict, specVerdict, type VerdictRow } from "./spec/verdict.js";
