// What the other fcsmpc packages share with this one. It is no part of the API, and may change in any release.

export { LIMITS } from "@fcsmpc/core-as";
export { CoreController } from "./controller.js";
export { coefficientsOf, ratesOf, ratingsOf, targetsOf, termNames } from "./converter/circuit.js";
export { PREVIOUS_MODE } from "./converter/converter.js";
export { versionFor } from "./converter/schema.js";
export { currentGains, currentStep, stillInputs } from "./design/operating-point.js";
export { designSchema } from "./design/schema.js";
export { freezeFields, frozen } from "./frozen.js";
export { adcOf, requireDeadTimeFits } from "./hardware/effects.js";
export { effectsOf, hasDelay, spanOf } from "./hardware/hardware.js";
export { parseQuantity, scaledNumber, type Unit, unitExponent } from "./quantity.js";
export { Random } from "./random.js";
export { expertOptionsSchema, expertSettings } from "./search/options.js";
export { episodeOf, segmentsOf } from "./simulation/episode.js";
export { isOutside, trainingFences } from "./simulation/excursions.js";
export { nominalProfile, randomBuild, randomProfile } from "./simulation/scenarios.js";
export { initialState, steadyState } from "./simulation/setup.js";
export { divergenceCheck, severityOf, worstChecks } from "./spec/check.js";
export { LEAST_STEADY_STEPS, settlingSteps } from "./spec/holds.js";
export { specEpisodes } from "./spec/tour.js";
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
