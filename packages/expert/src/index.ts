export { InputError, type Interval } from "@fcsmpc/core-as";
export type { Controller, CoreController } from "./control/controller.js";
export type { Expert } from "./control/expert.js";
export type { FieldOrientedControl, FieldOrientedSettings } from "./control/field-oriented.js";
export type { ExpertOptions, ExpertSettings } from "./control/options.js";
export type { Pwm, PwmSettings } from "./control/pwm.js";
export { createReferenceExpert, type Plan, type ReferenceExpert } from "./control/twin.js";
export type { EnergyFault } from "./describe/common/passivity.js";
export {
  type AnyConverter,
  converterNamed,
  featureNames,
  isDrive,
  isInverter,
  modeNames,
} from "./describe/converter.js";
export { builtInConverters, fcTlbc, fcTlbcAsPrinted, npcBuck } from "./describe/dc/built-in.js";
export type { Converter, Mode, State } from "./describe/dc/converter.js";
export type { Design } from "./describe/dc/design-schema.js";
export { designFaults, energyFaults } from "./describe/define.js";
export type { DriveDesign } from "./describe/machine/design-schema.js";
export type { Drive, Machine } from "./describe/machine/drive.js";
export type { NetlistRoles } from "./describe/netlist/parts.js";
export { readNetlist } from "./describe/netlist/read.js";
export { builtInInverters, gridLcl, gridNpc, npcDrive } from "./describe/three-phase/built-in.js";
export type { InverterDesign } from "./describe/three-phase/design-schema.js";
export type { Inverter, VectorState } from "./describe/three-phase/inverter.js";
export { createExpert, defineConverter, parseConverter } from "./extended.js";
export { type SpecVerdict, specVerdict, type VerdictContext, type VerdictRow } from "./judge/verdict.js";
export type { Profile } from "./model/conditions.js";
export type { Excursion } from "./model/fence.js";
export type { Effects, Hardware } from "./model/hardware.js";
export { createEnvironment, type Environment, type Transition } from "./run/environment.js";
export type { Episode, Scenario } from "./run/episode.js";
export { type MetricLabel, metricLabels } from "./run/metric-labels.js";
export type { Metrics } from "./run/metrics.js";
export { createPwm, type PwmOptions } from "./run/pwm-tuning.js";
export { DivergenceError } from "./run/run.js";
export { type ScenarioOptions, scenarios } from "./run/scenarios.js";
export {
  type Chunk,
  createSimulator,
  type Outcome,
  type Simulator,
  type SimulatorOptions,
  simulate,
} from "./run/simulator.js";
export type { Trace } from "./run/trace.js";
export type { Check, Trip } from "./spec/check.js";
export type { Spec, Tolerance } from "./spec/spec.js";
export type { Findings, Unjudged } from "./spec/unjudged.js";
