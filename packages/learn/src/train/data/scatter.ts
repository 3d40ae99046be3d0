import {
  type AnyExpert,
  hintsOf,
  modelOf,
  type Random,
  stopReverse,
  valvesOf,
} from "@fcsmpc/expert/internal";
import type { Dataset } from "./dataset.js";

/**
 * States scattered all around the expert's paths, with its modes. A start or a load step follows a narrow
 * path, and a policy that has seen only that may lose the converter once it strays from it.
 */
export function scatter(expert: AnyExpert, count: number, random: Random): Dataset {
  const { converter, featureNames, modeNames } = expert;
  const hints = hintsOf(converter);
  const features = new Float32Array(count * featureNames.length);
  const valves = valvesOf(modelOf(converter));
  for (let row = 0; row < count; row++) {
    const [state, previous] = [hints.scatter(random), random.below(modeNames.length)];
    // A diode holds its current at zero, so a wrong choice there repeats until the output has moved far.
    for (const valve of valves) stopReverse([valve], state, valve.modes[0]);
    features.set([...state, previous].slice(0, featureNames.length), row * featureNames.length);
  }
  return {
    featureNames: [...featureNames],
    modeNames: [...modeNames],
    features,
    labels: expert.decideRows(features),
  };
}
