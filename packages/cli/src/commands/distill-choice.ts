// `distill --clock`: the short searches and networks of growing size, and the cheapest of them that passes and fits.
import { createExpert, type SpecVerdict } from "@fcsmpc/expert";
import { type AnyExpert, describeFailure, mean, modelOf } from "@fcsmpc/expert/internal";
import { type AnyPolicy, exportPolicy, type Parallel, type RecipeChanges } from "@fcsmpc/learn";
import {
  describeShape,
  findingsOf,
  MOST_EXPORTED,
  partOfWatch,
  runEpisodes,
  stepInstructions,
  suitsSymmetry,
  unseenEpisodes,
  verifySearch,
} from "@fcsmpc/learn/internal";
import { type Budget, type Candidate, inSentence, mostInstructions, remediesFor } from "../report/choice.js";
import type { Assessment } from "./distill-assessment.js";

/** The hidden units that are tried, in turn. */
const WIDTHS = [4, 8, 16, 32, 64, 128];

/** With symmetry where that applies, unless the recipe says otherwise. `isFixed` if its hidden layers are not to be chosen. */
export function growingRecipes(
  { converter }: AnyExpert,
  given: RecipeChanges,
  isFixed: boolean,
): RecipeChanges[] {
  const recipes = isFixed ? [given] : WIDTHS.map((units) => ({ ...given, hidden: [units] }));
  return recipes.map((recipe) => (suitsSymmetry(recipe, converter) ? { symmetry: true, ...recipe } : recipe));
}

function failureOf({ rows, passed }: SpecVerdict, objections: readonly string[] = []): string | undefined {
  const check = rows.flatMap(({ expert, policy }) => [policy, expert]).find((each) => each?.passed === false);
  return check
    ? describeFailure(check)
    : (objections[0] ?? (passed ? undefined : "the spec could not be judged"));
}

/** Null if any run diverged. */
function meanCost(runs: readonly { cost?: number }[]): number | null {
  const cost = mean(runs.map((run) => run.cost ?? Number.NaN));
  return Number.isNaN(cost) ? null : cost;
}

/** On the cases that a policy gets, but for the three scenarios that its report shows. */
async function judgeSearch(
  search: AnyExpert,
  options: Parallel,
): Promise<Omit<Candidate, "name" | "instructions">> {
  const [{ converter, settings }, episodes] = [search, unseenEpisodes(search.converter)];
  const runs = await runEpisodes(
    [{ converter, controller: settings }],
    episodes.map((episode) => [episode]),
    (batch) => batch.flatMap((each) => each.runs),
    options,
  );
  const verdict = await verifySearch(
    search,
    options,
    runs.map((run, i) => findingsOf(run, episodes[i].name)),
  );
  return { cost: meanCost(runs), passed: verdict.passed, failure: failureOf(verdict) };
}

/** The exact searches that can be exported, with the expert's weights. */
export async function searchCandidates(
  { converter, settings }: AnyExpert,
  options: Parallel,
): Promise<Candidate[]> {
  const candidates: Candidate[] = [];
  for (let horizon = 1; horizon <= MOST_EXPORTED.horizon; horizon++) {
    const search = createExpert(converter, { ...settings, search: "exact", horizon });
    const instructions = await stepInstructions(search);
    const part = partOfWatch(options, (horizon - 1) / MOST_EXPORTED.horizon, horizon / MOST_EXPORTED.horizon);
    const result =
      instructions > MOST_EXPORTED.instructions ? { cost: null } : await judgeSearch(search, part);
    candidates.push({ name: `search, N = ${horizon}`, horizon, instructions, ...result });
  }
  return candidates;
}

export async function networkCandidate({
  policy,
  verdict,
  shortfalls,
  unseen,
}: Assessment): Promise<Candidate> {
  return {
    name: `network, ${describeShape(policy)}${policy.guard ? ", guarded" : ""}`,
    instructions: await stepInstructions(policy),
    cost: meanCost(unseen.comparisons.map((each) => each.policy)),
    passed: verdict.passed && shortfalls.length === 0,
    failure: failureOf(verdict, shortfalls),
  };
}

/** The one with the fewest instructions, of those that passed. */
const cheapestOf = (candidates: readonly Candidate[]): Candidate | undefined =>
  candidates.filter(({ passed }) => passed).sort((a, b) => a.instructions - b.instructions)[0];

export interface Choice extends Budget {
  mostInstructions: number;
  candidates: Candidate[];
  /** The cheapest that passes, if that fits. */
  winner?: Candidate;
  conclusion: string;
}

/** A choice with no winner, if that is certain before any training: `least` are the instructions of the smallest network. */
export function hopelessChoice(
  { converter }: AnyExpert,
  budget: Budget,
  searches: Candidate[],
  least: number,
): Choice | undefined {
  const [most, search] = [mostInstructions(budget), cheapestOf(searches)];
  if (Math.min(least, search?.instructions ?? Infinity) <= most) return undefined;
  const [name, instructions] = search
    ? [`The cheapest search that passes is that of N = ${search.horizon}`, search.instructions]
    : ["No search passes, and the smallest network may not either", least];
  const remedies = remediesFor(instructions, budget, modelOf(converter).view ? undefined : "untrained");
  const conclusion = `Nothing that passes can fit in ${most} cycles, so no network was trained: the smallest takes at least ${least} instructions. ${name}. ${remedies}`;
  return { ...budget, mostInstructions: most, candidates: searches, conclusion };
}

/** `policy` is the last network that was tried. */
export async function choiceAmong(
  budget: Budget,
  candidates: Candidate[],
  policy: AnyPolicy,
): Promise<Choice> {
  const [most, best] = [mostInstructions(budget), cheapestOf(candidates)];
  const choice = { ...budget, mostInstructions: most, candidates };
  if (!best)
    return {
      ...choice,
      conclusion: "No controller meets the spec. The verdict on the network says what to change.",
    };
  const found = `The cheapest controller that meets the spec is the ${inSentence(best.name)}, with ${best.instructions} instructions`;
  if (best.instructions <= most) return { ...choice, winner: best, conclusion: `${found}.` };
  const hasModule = candidates.at(-1)?.passed && !modelOf(policy.converter).view;
  const fpga = hasModule ? (await exportPolicy(policy, { format: "verilog" })).fpga?.cycles : undefined;
  return {
    ...choice,
    conclusion: `${found}, which do not fit in ${most} cycles. ${remediesFor(best.instructions, budget, fpga)}`,
  };
}
