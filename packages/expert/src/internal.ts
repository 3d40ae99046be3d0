// What the other fcsmpc packages share with this one. It is no part of the API, and may change in any release.

import type { CoreController } from "./control/controller.js";
import type { Expert } from "./control/expert.js";
import type { AnyConverter } from "./describe/converter.js";
import type { Scenario } from "./run/episode.js";
import type { Simulator } from "./run/simulator.js";

export { LIMITS } from "@fcsmpc/core-as";
export { dot } from "@fcsmpc/core-as/internal";
export { CoreController } from "./control/controller.js";
export { Expert } from "./control/expert.js";
export { expertOptionsSchema, expertSettings, remembers } from "./control/options.js";
export {
  conditionsOf,
  modelOf,
  PREVIOUS_MODE,
  signalNames,
  varyingConditions,
} from "./describe/converter.js";
export { NO_LOAD, rolesOf } from "./describe/dc/converter.js";
export { designSchema } from "./describe/dc/design-schema.js";
export { coefficientsOf } from "./describe/dc/matrices.js";
export { softStartFor } from "./describe/dc/slew.js";
export { describesInverter, descriptionWarnings } from "./describe/define.js";
export { hintsOf, versionFor } from "./describe/hints.js";
export { guessSettings } from "./describe/netlist/guess.js";
export { type Ladder, ladderNetlist } from "./describe/netlist/ladder.js";
export { netlistRolesSchema } from "./describe/netlist/read.js";
export { PHASES } from "./describe/three-phase/bridge.js";
export { type Carrier, carrierPwm, PULSES } from "./describe/three-phase/carrier-pwm.js";
export { costOfOneStep } from "./describe/three-phase/derive.js";
export { inverterDesignSchema } from "./describe/three-phase/design-schema.js";
export { freezeFields, frozen, memoized } from "./input/frozen.js";
export { parseQuantity, scaledNumber, type Unit, unitExponent } from "./input/quantity.js";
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
} from "./input/validate.js";
export { limitKeyOf, policyAdvice, type Situation } from "./judge/advice.js";
export { allowedOf, describeFailure, measuredOf, quantityOf, shown } from "./judge/check-words.js";
export { specEpisodes, TOUR } from "./judge/tour.js";
export {
  type Adviser,
  controllersOf,
  describeAssumptions,
  describeFailures,
  describeReservations,
  describeResult,
  describeUnjudged,
  describeVerdict,
  describeWidening,
} from "./judge/verdict-words.js";
export { figure } from "./math/figure.js";
export { mean, solve, sum } from "./math/linear.js";
export { Random } from "./math/random.js";
export { lengthened, unitVector } from "./math/rotation.js";
export { type Condition, cornersOf, isOpenEnded, unpluggings } from "./model/conditions.js";
export { slopesOf } from "./model/discretize.js";
export { effectsOf, hasDelay, spanOf } from "./model/hardware.js";
export { type Firmware, prefixed, type Settings } from "./model/hints.js";
export {
  blockOf,
  type Feature,
  gateChanges,
  type HarmonicLimits,
  type Model,
  type OperatingPoint,
  own,
  ratesOf,
  short,
  weightsOf,
} from "./model/model.js";
export { requireDeadTimeFits } from "./plant/effects.js";
export { adcOf } from "./plant/sensors.js";
export { supplied } from "./plant/source.js";
export { currentExcess } from "./run/current.js";
export { episodeOf, segmentsOf } from "./run/episode.js";
export { isOutside, trainingFences } from "./run/excursions.js";
export { holdsOf } from "./run/holds.js";
export { errorRows, LeanSimulator, type RunErrors } from "./run/lean-simulator.js";
export { nominalRun } from "./run/pwm-tuning.js";
export { nominalProfile, profileThrough, randomBuild, randomProfile, SAG } from "./run/scenarios.js";
export { effectsIn, firstPoint, initialState } from "./run/setup.js";
export { Simulator } from "./run/simulator.js";
export {
  decisiveChecks,
  deviationOf,
  divergenceCheck,
  endsRun,
  extremesOf,
  firstChecks,
  keyOf,
  severityOf,
  worstChecks,
} from "./spec/check.js";
export { absolute, DEFAULT_SPEC } from "./spec/spec.js";
export { fewUnjudged, joinFindings } from "./spec/unjudged.js";

/** The classes' types, for any converter. */
export type AnyExpert = Expert<AnyConverter>;
export type AnyController = CoreController<AnyConverter>;
export type AnySimulator = Simulator<AnyConverter>;
export type AnyScenario = Scenario<AnyConverter>;
export { checkedConverter, componentNames } from "./describe/converter.js";
export { describesDrive } from "./describe/define.js";
export { extended } from "./describe/extended.js";
export { envelopeNotes } from "./describe/machine/define.js";
export { driveDesignSchema } from "./describe/machine/design-schema.js";
export { RPM } from "./describe/machine/drive.js";
export { EXAMPLE_DRIVES } from "./describe/machine/examples.js";
export { narrowedRangeNotes } from "./describe/three-phase/define.js";
export { groupsOf, percentsOf } from "./describe/three-phase/groups.js";
export { ratedReference } from "./describe/three-phase/inverter.js";
export { type Cycles, linesOf as spectralLines } from "./math/spectrum.js";
export { findSymmetry, intoFirstSector, sectorOf } from "./model/symmetry.js";
export { stopReverse, valvesOf } from "./model/valves.js";
export { inView, viewerOf } from "./model/view.js";
export { withinEnvelope } from "./run/scenarios.js";
