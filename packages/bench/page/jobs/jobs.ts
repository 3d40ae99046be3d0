// All that the page computes. It runs in workers, so that the page answers however long it takes.
import { type Converter, createExpert, type ExpertOptions } from "@fcsmpc/expert";
import { distill, type Policy, parsePolicy, type RecipeChanges, verify, type Watch } from "@fcsmpc/learn";
import { runBenchmarks } from "../../src/index.js";
import { type DecisionMap, mapDecisions } from "../model/decision-map.js";
import { episodeOf, type Settings } from "../model/episode.js";
import { type Recording, record } from "../model/record.js";
import { type Subject, subjectOf } from "../model/subject.js";
import { prepareTfjs } from "./tfjs.js";

export interface Comparison {
  runs: Recording[];
  map: DecisionMap;
}

let parsed: { file: string; policy: Policy } | undefined;

/** A slider sends the same file again and again. */
function policyIn(file: string): Policy {
  if (parsed?.file !== file) parsed = { file, policy: parsePolicy(file) };
  return parsed.policy;
}

export const JOBS = {
  async compare(input: { subject: Subject; settings: Settings; mapState: number }): Promise<Comparison> {
    const { subject, settings, mapState } = input;
    const { converter } = subject;
    const { horizon, beamWidth } = settings;
    const expert = createExpert(converter, { ...subject.expert, horizon, beamWidth });
    const policies = subject.policy ? [policyIn(subject.policy.file)] : [];
    const episode = episodeOf(converter, settings);
    return {
      runs: [
        record(converter, expert, episode),
        ...policies.map((policy) => record(converter, policy, episode, expert)),
      ],
      map: mapDecisions(converter, [expert, ...policies], settings, mapState),
    };
  },

  verify: ({ converter, expert, policy }: Subject) =>
    verify(policy ? policyIn(policy.file) : createExpert(converter, expert)),

  async train(
    input: { converter: Converter; expert: ExpertOptions; recipe: RecipeChanges; seed: number },
    watch: Watch,
  ) {
    if (input.recipe.engine === "tfjs") await prepareTfjs();
    const { policy, accuracy } = await distill({ ...input, ...watch });
    return { subject: subjectOf(policy, `trained, ${policy.shape.join("-")}, seed ${input.seed}`), accuracy };
  },

  async benchmark({ file, quick }: { file: string; quick: boolean }, watch: Watch) {
    await prepareTfjs();
    return runBenchmarks({ policy: policyIn(file), quick, ...watch });
  },
};

export type JobName = keyof typeof JOBS;
export type Input<Name extends JobName> = Parameters<(typeof JOBS)[Name]>[0];
export type Output<Name extends JobName> = Awaited<ReturnType<(typeof JOBS)[Name]>>;
