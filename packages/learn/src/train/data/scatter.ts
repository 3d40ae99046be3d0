import { UNDERVOLTAGE } from "@fcsmpc/core-as";
import { type Converter, type Inverter, isInverter } from "@fcsmpc/expert";
import type { AnyExpert } from "@fcsmpc/expert/internal";
import {
  conditionsOf,
  episodeOf,
  firstPoint,
  modelOf,
  profileThrough,
  type Random,
  targetsAt,
  turnedBy,
} from "@fcsmpc/expert/internal";
import type { Dataset } from "./dataset.js";

function dcSample(converter: Converter, random: Random): number[] {
  const { ranges, limits } = converter;
  const model = modelOf(converter);
  const { layout, legs, currentStep } = model;
  const [vin, R, iref] = [ranges.vin, ranges.R, limits.iref].map((range) => random.uniform(...range));
  const P = ranges.P ? random.uniform(...ranges.P) : 0;
  const size = random.uniform();
  const state = targetsAt(model, [
    ...Array(layout.states).fill(0),
    iref,
    vin,
    converter.vref / R + P / converter.vref,
  ]).map((target, i) => {
    if (legs[0].current[i] !== 0)
      return (
        legs[0].current[i] *
        (random.below(2) ? random.uniform(...limits.current) : iref + currentStep * random.uniform(-2, 2))
      );
    return target * (1 + size * (i === layout.output ? 0.6 : 1.1) * random.uniform(-1, 1));
  });
  const knee = Math.max(state[layout.output], UNDERVOLTAGE * converter.vref);
  return [...state, iref, vin, state[layout.output] / R + (P * state[layout.output]) / (knee * knee)];
}

/** How far a state strays, as a share of its rating. */
const REACH = { A: 0.3, V: 0.3, Wb: 0.05, Hz: 0 };

function inverterSample(inverter: Inverter, random: Random): number[] {
  const { features, layout, steadyFeatures, rotation } = modelOf(inverter);
  const values = Object.fromEntries(
    conditionsOf(inverter).map(({ name, at }) => [name, at(random.uniform())]),
  );
  const episode = episodeOf(inverter, {
    duration: inverter.period,
    profile: profileThrough(inverter, [values], 0),
  });
  const size = random.uniform();
  const strayed = steadyFeatures(firstPoint(inverter, episode)).map((value, i) =>
    i < layout.states
      ? value + size * REACH[features[i].unit] * features[i].rating * random.uniform(-1, 1)
      : value,
  );
  const pairs = [...Array.from({ length: layout.states / 2 }, (_, i) => 2 * i), ...(rotation?.pairs ?? [])];
  return turnedBy(strayed, pairs, random.uniform(-Math.PI, Math.PI));
}

/**
 * States scattered all around the expert's paths, with its modes. A start or a load step follows a narrow
 * path, and a policy that has seen only that may lose the converter once it strays from it.
 */
export function scatter(expert: AnyExpert, count: number, random: Random): Dataset {
  const { converter, featureNames, modeNames } = expert;
  const features = new Float32Array(count * featureNames.length);
  for (let row = 0; row < count; row++) {
    const sample = isInverter(converter) ? inverterSample(converter, random) : dcSample(converter, random);
    features.set(
      [...sample, random.below(modeNames.length)].slice(0, featureNames.length),
      row * featureNames.length,
    );
  }
  return {
    featureNames: [...featureNames],
    modeNames: [...modeNames],
    features,
    labels: expert.decideRows(features),
  };
}
