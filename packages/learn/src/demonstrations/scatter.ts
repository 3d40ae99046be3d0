import type { Expert } from "@fcsmpc/expert";
import { currentStep, type Random, targetsOf } from "@fcsmpc/expert/internal";
import type { Dataset } from "../data/dataset.js";

/**
 * States scattered all around the expert's paths, with its modes. A start or a load step follows a narrow
 * path, and a policy that has seen only that may lose the converter once it strays from it.
 */
export function scatter(expert: Expert, count: number, random: Random): Dataset {
  const { converter, featureNames, modeNames } = expert;
  const { ranges, limits, states } = converter;
  const [targets, step] = [targetsOf(converter), currentStep(converter)];
  const features = new Float32Array(count * featureNames.length);
  for (let row = 0; row < count; row++) {
    const [vin, R, iref] = [ranges.vin, ranges.R, limits.iref].map((range) => random.uniform(...range));
    const size = random.uniform();
    const state = targets.map(({ constant, perVin, perIref }, i) => {
      const target = constant + perVin * vin + perIref * iref;
      if (i === 0)
        return random.below(2) ? random.uniform(...limits.current) : iref + step * random.uniform(-2, 2);
      return target * (1 + size * (i === states.length - 1 ? 0.6 : 1.1) * random.uniform(-1, 1));
    });
    const values = [...state, iref, vin, state[states.length - 1] / R, random.below(modeNames.length)];
    features.set(values.slice(0, featureNames.length), row * featureNames.length);
  }
  return {
    featureNames: [...featureNames],
    modeNames: [...modeNames],
    features,
    labels: expert.decideRows(features),
  };
}
