// All that the page computes. It runs in workers, so that the page answers however long it takes.
import { type AnyConverter, createExpert, type ExpertOptions, specVerdict } from "@fcsmpc/expert";
import { episodeOf as checkedEpisode, firstPoint, modelOf } from "@fcsmpc/expert/internal";
import type { AnyPolicy } from "@fcsmpc/learn";
import { distill, parsePolicy, type RecipeChanges, verify, type Watch } from "@fcsmpc/learn";
import { describeShape } from "@fcsmpc/learn/internal";
import { runBenchmarks } from "../../src/index.js";
import { spectraOf } from "../../src/view/index.js";
import type { Spectra } from "../../src/waveforms/data.js";
import { type DecisionMap, mapDecisions, type Plane } from "../model/decision-map.js";
import { episodeOf, expertOf, type Settings } from "../model/episode.js";
import { faultsOf } from "../model/faults.js";
import { type Recording, RUN_NAMES, record } from "../model/record.js";
import { type Subject, subjectOf } from "../model/subject.js";
import { prepareTfjs } from "./tfjs.js";

export interface Comparison {
  runs: Recording[];
  spectra?: Spectra;
  /** A sentence each. */
  faults: string[];
  /** False if the inputs never hold for long enough to judge the steady part of the spec. */
  judged: boolean;
}

/** What the controls have set. */
export interface Request {
  subject: Subject;
  settings: Settings;
}

let parsed: { file: string; policy: AnyPolicy } | undefined;

/** A slider sends the same file again and again. */
function policyIn(file: string): AnyPolicy {
  if (parsed?.file !== file) parsed = { file, policy: parsePolicy(file) };
  return parsed.policy;
}

function setUp({ subject: { converter, expert, policy }, settings }: Request) {
  return {
    converter,
    model: modelOf(converter),
    episode: checkedEpisode(converter, episodeOf(converter, settings)),
    expert: createExpert(converter, expertOf(expert, settings)),
    policies: policy ? [policyIn(policy.file)] : [],
  };
}

export const JOBS = {
  async compare(request: Request): Promise<Comparison> {
    const { converter, model, episode, expert, policies } = setUp(request);
    const runs = [
      record(converter, expert, episode),
      ...policies.map((policy) => record(converter, policy, episode, expert)),
    ];
    const states = runs.map((run) => run.states);
    return {
      runs,
      spectra: spectraOf(model, episode, states),
      faults: runs.flatMap((run, i) =>
        faultsOf(converter, episode, run).map((fault) => `Under the ${RUN_NAMES[i]}, ${fault}.`),
      ),
      judged: runs.every(({ checks }) => !checks || specVerdict({ expert: checks }).judged),
    };
  },

  async map(request: Request & { plane: Plane }): Promise<DecisionMap> {
    const { converter, model, episode, expert, policies } = setUp(request);
    return mapDecisions(model, [expert, ...policies], firstPoint(converter, episode), request.plane);
  },

  verify({ subject: { converter, expert: teacher, policy }, settings }: Request) {
    const expert = expertOf(teacher, settings);
    if (!policy) return verify(createExpert(converter, expert));
    // A policy is judged beside the expert that its file names.
    return verify(parsePolicy(JSON.stringify({ ...JSON.parse(policy.file), expert })));
  },

  async train(
    input: { converter: AnyConverter; expert: ExpertOptions; recipe: RecipeChanges; seed: number },
    watch: Watch,
  ) {
    if (input.recipe.engine === "tfjs") await prepareTfjs();
    const { policy, accuracy } = await distill({ ...input, ...watch });
    return { subject: subjectOf(policy, `trained, ${describeShape(policy)}, seed ${input.seed}`), accuracy };
  },

  async benchmark({ file, quick }: { file: string; quick: boolean }, watch: Watch) {
    await prepareTfjs();
    return runBenchmarks({ policy: policyIn(file), quick, ...watch });
  },
};

export type JobName = keyof typeof JOBS;
export type Input<Name extends JobName> = Parameters<(typeof JOBS)[Name]>[0];
export type Output<Name extends JobName> = Awaited<ReturnType<(typeof JOBS)[Name]>>;
