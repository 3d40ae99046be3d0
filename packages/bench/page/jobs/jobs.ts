// All that the page computes. It runs in workers, so that the page answers however long it takes.
import { type AnyConverter, createExpert, type ExpertOptions } from "@fcsmpc/expert";
import { episodeOf as checkedEpisode, firstPoint, modelOf } from "@fcsmpc/expert/internal";
import { distill, parsePolicy, type RecipeChanges, verify, type Watch } from "@fcsmpc/learn";
import type { AnyPolicy } from "@fcsmpc/learn/internal";
import { runBenchmarks } from "../../src/index.js";
import type { Spectra } from "../../src/waveforms/data.js";
import { spectraOf } from "../../src/waveforms/of-model.js";
import { type DecisionMap, mapDecisions, type Plane } from "../model/decision-map.js";
import { episodeOf, type Settings } from "../model/episode.js";
import { type Recording, record } from "../model/record.js";
import { type Subject, subjectOf } from "../model/subject.js";
import { prepareTfjs } from "./tfjs.js";

export interface Comparison {
  runs: Recording[];
  spectra?: Spectra;
  map: DecisionMap;
}

let parsed: { file: string; policy: AnyPolicy } | undefined;

/** A slider sends the same file again and again. */
function policyIn(file: string): AnyPolicy {
  if (parsed?.file !== file) parsed = { file, policy: parsePolicy(file) };
  return parsed.policy;
}

export const JOBS = {
  async compare(input: { subject: Subject; settings: Settings; plane: Plane }): Promise<Comparison> {
    const { subject, settings, plane } = input;
    const { converter } = subject;
    const { horizon, beamWidth } = settings;
    const expert = createExpert(converter, { ...subject.expert, horizon, beamWidth });
    const policies = subject.policy ? [policyIn(subject.policy.file)] : [];
    const [model, episode] = [modelOf(converter), checkedEpisode(converter, episodeOf(converter, settings))];
    const runs = [
      record(converter, expert, episode),
      ...policies.map((policy) => record(converter, policy, episode, expert)),
    ];
    return {
      runs,
      spectra: spectraOf(
        model,
        episode,
        runs.map(({ states }) => states),
      ),
      map: mapDecisions(model, [expert, ...policies], firstPoint(converter, episode), plane),
    };
  },

  verify: ({ converter, expert, policy }: Subject) =>
    verify(policy ? policyIn(policy.file) : createExpert(converter, expert)),

  async train(
    input: { converter: AnyConverter; expert: ExpertOptions; recipe: RecipeChanges; seed: number },
    watch: Watch,
  ) {
    if (input.recipe.engine === "tfjs") await prepareTfjs();
    const { policy, accuracy } = await distill({ ...input, ...watch });
    return { subject: subjectOf(policy, `trained, ${policy.shape.join("-")}, seed ${input.seed}`), accuracy };
  },

  async benchmark({ file, quick }: { file: string; quick: boolean }, watch: Watch) {
    await prepareTfjs();
    return runBenchmarks({ policy: parsePolicy(file), quick, ...watch });
  },
};

export type JobName = keyof typeof JOBS;
export type Input<Name extends JobName> = Parameters<(typeof JOBS)[Name]>[0];
export type Output<Name extends JobName> = Awaited<ReturnType<(typeof JOBS)[Name]>>;
