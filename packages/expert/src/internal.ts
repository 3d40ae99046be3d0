// What the other fcsmpc packages share with this one. It is no part of the API, and may change in any release.

import type { CoreController } from "./controller.js";
import type { AnyConverter } from "./converter/converter.js";
import type { Expert } from "./search/expert.js";
import type { Scenario } from "./simulation/episode.js";
import type { Simulator } from "./simulation/simulator.js";

export { LIMITS } from "@fcsmpc/core-as";
export { CoreController } from "./controller.js";
export { type Condition, conditionsOf, cornersOf, varyingConditions } from "./converter/conditions.js";
export { modelOf, PREVIOUS_MODE, signalNames, versionFor } from "./converter/converter.js";
export { describesInverter } from "./converter/define.js";
export { NO_LOAD, rolesOf } from "./dc/converter.js";
export { usualOuterLoop, usualWeights } from "./dc/derive.js";
export { designSchema } from "./dc/design-schema.js";
export { coefficientsOf } from "./dc/matrices.js";
export { stillInputs } from "./dc/operating-point.js";
export { freezeFields, frozen } from "./frozen.js";
export { adcOf, requireDeadTimeFits } from "./hardware/effects.js";
export { effectsOf, hasDelay, spanOf } from "./hardware/hardware.js";
export { slopesOf } from "./model/discretize.js";
export {
  type Feature,
  gateChanges,
  type Model,
  type OperatingPoint,
  own,
  ratesOf,
  short,
  targetsAt,
  weightsOf,
} from "./model/model.js";
export { turnedBy, unitVector } from "./model/rotation.js";
export { guessSettings } from "./netlist/guess.js";
export { netlistRolesSchema } from "./netlist/read.js";
export { parseQuantity, scaledNumber, type Unit, unitExponent } from "./quantity.js";
export { Random } from "./random.js";
export { Expert, remembers } from "./search/expert.js";
export { expertOptionsSchema, expertSettings } from "./search/options.js";
export { episodeOf, segmentsOf } from "./simulation/episode.js";
export { isOutside, trainingFences } from "./simulation/excursions.js";
export { nominalProfile, profileThrough, randomBuild, randomProfile, SAG } from "./simulation/scenarios.js";
export { effectsIn, firstPoint, initialState } from "./simulation/setup.js";
export { Simulator } from "./simulation/simulator.js";
export { errorRows, type Tryout, Tryouts } from "./simulation/tryout.js";
export { deviationOf, divergenceCheck, severityOf, worstChecks } from "./spec/check.js";
export { holdsOf } from "./spec/holds.js";
export { absolute, DEFAULT_SPEC } from "./spec/spec.js";
export { specEpisodes } from "./spec/tour.js";
export { PHASES } from "./three-phase/bridge.js";
export { type Carrier, carrierPwm, PULSES } from "./three-phase/carrier-pwm.js";
export { costOfOneStep } from "./three-phase/derive.js";
export { inverterDesignSchema } from "./three-phase/design-schema.js";
export {
  anything,
  between,
  defined,
  intervalOf,
  positive,
  seedSchema,
  suggest,
  validate,
  whole,
} from "./validate.js";

/** The classes' types, for any converter. */
export type AnyExpert = Expert<AnyConverter>;
export type AnyController = CoreController<AnyConverter>;
export type AnySimulator = Simulator<AnyConverter>;
export type AnyScenario = Scenario<AnyConverter>;
export { termNames } from "./dc/matrices.js";
export { currentGains } from "./dc/operating-point.js";
