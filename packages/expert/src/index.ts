export { InputError, type Interval } from "@fcsmpc/core-as";
export type { Controller, CoreController } from "./controller.js";
export {
  type AnyConverter,
  converterNamed,
  featureNames,
  isInverter,
  modeNames,
  parseConverter,
} from "./converter/converter.js";
export { defineConverter, designFaults, energyFaults } from "./converter/define.js";
export { builtInConverters, fcTlbc, fcTlbcAsPrinted, npcBuck } from "./dc/built-in.js";
export type { Converter, Mode, State } from "./dc/converter.js";
export type { Design } from "./dc/design-schema.js";
export type { EnergyFault } from "./dc/energy.js";
export type { Effects, Hardware } from "./hardware/hardware.js";
export type { NetlistRoles } from "./netlist/parts.js";
export { readNetlist } from "./netlist/read.js";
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
export { builtInInverters, gridLcl, gridNpc, npcDrive } from "./three-phase/built-in.js";
export type { InverterDesign } from "./three-phase/design-schema.js";
export type { Inverter, VectorState } from "./three-phase/inverter.js";
