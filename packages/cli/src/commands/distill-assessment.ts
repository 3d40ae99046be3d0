// Trains a policy, and holds it against the spec, its expert and the baselines.
import { figure } from "@fcsmpc/bench/view";
import {
  type AnyConverter,
  type Check,
  type Findings,
  isDrive,
  isInverter,
  type SpecVerdict,
  scenarios,
  specVerdict,
} from "@fcsmpc/expert";
import { type AnyExpert, describeFailures, joinFindings, TOUR } from "@fcsmpc/expert/internal";
import {
  type AnyPolicy,
  type Comparison,
  type Distillation,
  evaluate,
  type Parallel,
  type Summary,
  serializePolicy,
} from "@fcsmpc/learn";
import {
  type BaselineRuns,
  type Baselines,
  baselinesOf,
  checkLoop,
  compareWithFieldOriented,
  compareWithPwm,
  type DriveComparison,
  distillWith,
  evaluateOn,
  findingsOf,
  type GridPoint,
  gridStrength,
  inSpareTime,
  type PwmComparison,
  partOfWatch,
  runBaselines,
  searchWorstCases,
  situationOf,
  type TrainingSetup,
  unseenEpisodes,
  WORST_CASES,
  type WorstCases,
} from "@fcsmpc/learn/internal";
import { warn } from "../io/terminal.js";

/** The scenarios whose metrics and waveforms are shown. */
export const SHOWN = { s1: scenarios.s1(), s2: scenarios.s2({ seed: 1 }), s3: scenarios.s3({ seed: 1 }) };

/** What is known of the expert, whatever the policy. */
export interface ExpertResults {
  checks: Findings;
  runs: BaselineRuns;
  worst: WorstCases;
}

export interface Assessment {
  ofExpert: ExpertResults;
  policy: AnyPolicy;
  training: Omit<Distillation<AnyConverter>, "policy">;
  verdict: SpecVerdict;
  /** Why we advise against the policy, whatever the spec says. */
  shortfalls: string[];
  shown: Comparison[];
  unseen: { summary: Summary; comparisons: Comparison[] };
  baselines: Baselines;
  /** Of a DC-DC converter. */
  pwm?: PwmComparison;
  /** Of a drive. */
  fieldOriented?: DriveComparison;
  /** Of an inverter with a grid behind its sensor. */
  grid?: GridPoint[];
}

/** A policy this many times as costly as its expert has not learnt to control the converter. */
const POOR_COST = 1.5;

function shortfallsOf({ costRatio, currentViolations }: Summary): string[] {
  return [
    ...((costRatio ?? 0) > POOR_COST ? [`its cost is ${figure(costRatio)} times the expert's`] : []),
    ...(currentViolations.policy > 0 && currentViolations.expert === 0
      ? ["it breaks the current limit, and the expert does not"]
      : []),
  ].map((reason) => `do not use this policy: ${reason}`);
}

/** The expert's checks across the ranges. A failure is told at once, as no training will mend it. */
async function checkExpert({ converter, settings }: AnyExpert, options: Parallel): Promise<Findings> {
  const checks = await checkLoop({ converter, controller: settings }, options);
  const verdict = specVerdict({ expert: checks }, { converter, expert: settings });
  if (verdict.passed) return checks;
  warn("the expert fails the spec, and its policy will too. Training goes on; Ctrl-C stops it");
  describeFailures(verdict).forEach(warn);
  return checks;
}

/** `evaluating` is the share of the progress that is not training. `known` is from another policy of the same expert. */
export async function distillAndAssess(
  setup: TrainingSetup,
  { guard, evaluating, known }: { guard?: boolean; evaluating: number; known?: ExpertResults },
  options: Parallel,
): Promise<Assessment> {
  const part = (start: number, end: number): Parallel => partOfWatch(options, start, end);
  /** The job's progress when this share of the evaluation is done. */
  const evaluated = (share: number): number => 1 - (1 - share) * evaluating;
  const checked = 0.15 * evaluating;
  const { expert } = setup;
  const expertChecks = known?.checks ?? (await checkExpert(expert, part(0, checked)));
  const episodes = unseenEpisodes(expert.converter);
  const worstCases = (policy: string | undefined, watch: Parallel): Promise<WorstCases> =>
    searchWorstCases({ converter: expert.converter, expert: expert.settings, policy }, ["distill"], watch);
  let isTrained = false;
  const [{ policy: bare, ...training }, { runs, expertWorst }] = await inSpareTime(
    options.pool,
    async (pool) => {
      const distillation = await distillWith(
        { ...setup, expertChecks },
        { ...part(checked, evaluated(0)), pool },
      );
      isTrained = true;
      return distillation;
    },
    async (pool) => {
      const late = (start: number, end: number): Parallel => {
        const { onProgress, signal } = part(evaluated(start), evaluated(end));
        return { pool, signal, onProgress: (progress) => isTrained && onProgress?.(progress) };
      };
      return {
        runs: known?.runs ?? (await runBaselines(expert, episodes, late(0, 0.3))),
        expertWorst: known?.worst ?? (await worstCases(undefined, late(0.3, 0.45))),
      };
    },
  );
  const policy = guard ? bare.withGuard() : bare;
  const unseen = await evaluateOn(policy, episodes, part(evaluated(0.45), evaluated(0.75)), runs.expert);
  const { comparisons: shown } = await evaluate(policy, {
    scenarios: Object.values(SHOWN),
    ...part(evaluated(0.75), evaluated(0.85)),
  });
  const under = (who: "expert" | "policy", ofTour: Findings, searched: Check[]): Findings =>
    joinFindings([
      ofTour,
      { checks: searched, unjudged: [] },
      ...[...shown, ...unseen.comparisons].map((each) => findingsOf(each[who], each.name)),
    ]);
  const loop = { converter: policy.converter, controller: serializePolicy(policy) };
  const policyChecks = await checkLoop(loop, part(evaluated(0.85), evaluated(0.87)));
  const worst = await worstCases(loop.controller, part(evaluated(0.87), evaluated(0.95)));
  return {
    ofExpert: { checks: expertChecks, runs, worst: expertWorst },
    policy,
    training,
    verdict: specVerdict(
      {
        expert: under("expert", expertChecks, [...expertWorst.checks, ...worst.ofExpert]),
        policy: under("policy", policyChecks, worst.checks),
      },
      {
        ...situationOf(policy),
        cases: `${TOUR}, the scenarios s1 to s3, ${episodes.length} unseen episodes and ${WORST_CASES}`,
      },
    ),
    shortfalls: shortfallsOf(unseen.summary),
    shown,
    unseen,
    baselines: baselinesOf(policy, unseen.comparisons, runs),
    pwm: isInverter(policy.converter) ? undefined : compareWithPwm(policy.converter, policy),
    fieldOriented: isDrive(policy.converter) ? compareWithFieldOriented(policy.converter, policy) : undefined,
    grid: await gridStrength(policy, part(1, 1)),
  };
}
