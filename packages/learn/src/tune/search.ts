// An evolutionary search. It works on the few hardest cases, and now and then holds its best settings to all.

import type { Check } from "@fcsmpc/expert";
import { firstChecks, Random, severityOf } from "@fcsmpc/expert/internal";
import { periodsOf } from "../assess/steps.js";
import { usableShare } from "../assess/tolerances.js";
import { searchWorstCases } from "../assess/worst-case.js";
import type { Tick } from "../jobs/monitor.js";
import { inBatches, inParallel, type Parallel, runJob } from "../jobs/pool.js";
import { episodeOf, type TuningCase } from "./cases.js";
import { type Raced, raceJob } from "./race.js";
import { penalty, scoreOf, worstSeverity } from "./score.js";
import {
  type Control,
  changedKeys,
  controlWith,
  derivedSettings,
  extrapolated,
  isValid,
  type Knob,
  knobsOf,
  mutated,
  restored,
  type Settings,
  SWITCHING,
  settingsOf,
  turned,
  variantsOf,
  withExactPrediction,
  withOtherFeedforward,
} from "./settings.js";

/** The settings that are tried side by side, and those that are kept to start from. */
const [BROOD, PARENTS] = [8, 4];
const FINALISTS = 3;
/** The factor by which the first brood moves each knob. */
const PROBE = 5;
/** The hard cases of the first round, those that each further one adds, and the most. */
const HARD = { first: 5, added: 3, most: 16 };
/**
 * A round ends after so many `broods` without a gain, or so many with the full `margin`, which go to the step
 * response. With half of that margin, the search ends after so many `rounds` without a gain.
 */
const PATIENCE = { broods: 12, margin: 10, rounds: 3 };
/** A gain in the score below this is noise. */
const GAIN = 0.02;
/** What each changed setting adds to the score, so that only those change which matter. */
const CHANGE = 0.03;
/** And a switching weight where there was none, as the policy must then read the previous mode. */
const NEW_SWITCHING_WEIGHT = 0.2;
/** A slower loop is given longer to settle. Its runs may be this many times as long as those of the quickest start. */
const SLOWEST = 4;
/** What doubling their length adds to the score. */
const SLOWER = 0.3;
/**
 * New settings have their worst case in a new place. So the best are challenged up to `count` times, and a case that
 * raises their penalty by `rise` joins the others. The answer to it may take a further `share` of the budget.
 */
export const CHALLENGES = { count: 2, rise: 0.2, share: 0.3 };

interface Candidate {
  settings: Settings;
  runs: Check[][];
  score: number;
}

const byScore = (a: Candidate, b: Candidate): number => a.score - b.score;
const isMet = ({ runs }: Candidate): boolean => runs.flat().every(({ passed }) => passed);
const penaltyOf = ({ runs }: Candidate): number => penalty(runs.flat());

/** The cases in which each quantity with a limit is worst, the highest penalty first, and then the others by theirs. */
function hardest({ runs }: Candidate): number[] {
  const loads = runs.map((checks) => penalty(checks) + worstSeverity(checks));
  const byLoad = (a: number, b: number): number => loads[b] - loads[a] || a - b;
  const holders = firstChecks(runs.flat())
    .filter(({ limit, passed }) => limit !== null || !passed)
    .map((check) => runs.findIndex((checks) => checks.includes(check)));
  return [...new Set([...holders.sort(byLoad), ...[...runs.keys()].sort(byLoad)])];
}

export class Search {
  /** The settings that it has run. */
  trials = 0;
  readonly #start: Control;
  #cases: readonly TuningCase[];
  readonly #seed: number;
  readonly #options: Parallel;
  readonly #random: Random;
  readonly #knobs: Knob[];
  readonly #origins: Settings[];
  readonly #mostPeriods: number;
  #broods = 0;
  #work = 0;
  /** The work of one case under the best settings so far. */
  #caseWork = 0;

  constructor(start: Control, cases: readonly TuningCase[], seed: number, options: Parallel) {
    [this.#start, this.#cases, this.#seed, this.#options] = [start, cases, seed, options];
    this.#random = new Random("tune", "moves", seed);
    this.#knobs = knobsOf(start);
    const derived = derivedSettings(start);
    const variants = derived.flatMap((each) => variantsOf(start, each));
    const origins = [
      ...[settingsOf(start), ...derived].flatMap((each) => [each, ...withExactPrediction(each)]),
      ...variants,
    ];
    // A variant may need its slow loop, to let a resonance die away.
    this.#mostPeriods = Math.max(
      SLOWEST * Math.min(...origins.map((each) => this.#periodsOf(each))),
      ...variants.map((each) => this.#periodsOf(each)),
    );
    this.#origins = origins.filter((each) => this.#periodsOf(each) <= this.#mostPeriods);
  }

  /** The few best settings that `budget` of work finds, in order. */
  async run(budget: number, tick: Tick): Promise<Settings[]> {
    const report = (): Promise<void> => tick(Math.min(0.99, this.#work / budget));
    let finalists = await this.#descend(this.#origins, budget, report);
    for (let index = 0; index < CHALLENGES.count && (await this.#challenge(finalists[0], index)); index++) {
      const origins = finalists.map(({ settings }) => settings);
      finalists = await this.#descend(
        origins,
        Math.max(budget, this.#work + CHALLENGES.share * budget),
        report,
      );
    }
    return finalists.map(({ settings }) => settings);
  }

  /** Searches for the worst cases of some settings. If those are clearly worse than the known ones, it adds them. */
  async #challenge(candidate: Candidate, index: number): Promise<boolean> {
    // Settings that fail need no harder case, unless it is only the current, which backing off mends.
    if (candidate.runs.flat().some(({ passed, name }) => !passed && name !== "current")) return false;
    const control = controlWith(this.#start, candidate.settings);
    const { pool, signal } = this.#options;
    const stream = ["tune", this.#seed, index];
    const { checks, steps } = await searchWorstCases(control, stream, { pool, signal });
    const isHarder = penalty([...candidate.runs.flat(), ...checks]) > penaltyOf(candidate) + CHALLENGES.rise;
    if (isHarder) this.#cases = [...this.#cases, ...steps];
    return isHarder;
  }

  /** Improves on the first of `origins` until the work reaches `budget`. Returns the few best, in order. */
  async #descend(origins: Settings[], budget: number, report: () => Promise<void>): Promise<Candidate[]> {
    let best = await this.#onAllCases(origins[0]);
    const finalists = [best];
    let [last, parents, hard] = [best, origins, [] as number[]];
    for (let idle = 0; penaltyOf(best) > 0; ) {
      const ofAll = this.#caseWork * this.#cases.length;
      const until = Math.min(this.#work + Math.max(budget / 10, 1.5 * ofAll), budget - ofAll);
      if (until <= this.#work || (penaltyOf(best) < 0.5 && idle >= PATIENCE.rounds)) break;
      // The cases that undid the last settings come first, and the earlier ones stay, or they would undo the next.
      const added = hardest(last).filter((index) => hard.length === 0 || penalty(last.runs[index]) > 0);
      hard = [...new Set([...added.slice(0, hard.length === 0 ? HARD.first : HARD.added), ...hard])].slice(
        0,
        HARD.most,
      );
      parents = await this.#round(this.#founders(best, parents, idle), hard, until, report);
      const isNew = changedKeys(parents[0], best.settings).length > 0;
      last = isNew ? await this.#onAllCases(parents[0]) : best;
      if (isNew) finalists.push(last);
      idle = last.score < best.score - GAIN ? 0 : idle + 1;
      if (last.score < best.score) best = last;
      await report();
    }
    return finalists
      .sort(byScore)
      .filter((each) => each === best || isMet(each))
      .slice(0, FINALISTS);
  }

  /**
   * A round starts from the best settings. If those fail and are stuck, two rounds start from the other choice of
   * the feedforward alone: it needs other gains, and would lose before it found them.
   */
  #founders(best: Candidate, parents: readonly Settings[], idle: number): readonly Settings[] {
    const other = withOtherFeedforward(best.settings);
    const isStuck = !isMet(best) && other !== best.settings && this.#periodsOf(other) <= this.#mostPeriods;
    if (isStuck && idle % 3 === 1) return [other];
    return isStuck && idle % 3 === 2 ? parents : [best.settings, ...parents];
  }

  /** Breeds on the hard cases until the work reaches `until`. Returns the best settings first. */
  async #round(
    first: readonly Settings[],
    hard: readonly number[],
    until: number,
    report: () => Promise<void>,
  ): Promise<Settings[]> {
    const cases = hard.map((index) => this.#cases[index]);
    const seen = new Set<string>();
    const isNew = (settings: Settings): boolean => {
      const key = JSON.stringify(
        Object.entries(settings)
          .filter(([, value]) => value > 0)
          .sort(),
      );
      return !seen.has(key) && Boolean(seen.add(key));
    };
    let parents = await this.#race(first.filter(isNew), cases);
    for (let idle = 0, withMargin = 0; idle < PATIENCE.broods && withMargin < PATIENCE.margin; ) {
      const [leader] = parents;
      const brood = (this.#broods++ === 0 ? this.#probes(leader) : this.#brood(parents))
        .filter((each) => isValid(this.#start, each) && this.#periodsOf(each) <= this.#mostPeriods)
        .filter(isNew);
      const most = {
        penalty: 1.05 * penaltyOf(leader) + 0.2,
        work: 2 * SLOWEST * this.#caseWork * cases.length,
      };
      parents = [...parents, ...(await this.#race(brood, cases, most))].sort(byScore).slice(0, PARENTS);
      idle = parents[0].score < leader.score - GAIN ? 0 : idle + 1;
      if (penaltyOf(parents[0]) === 0) withMargin++;
      await report();
      if (this.#work >= until) break;
    }
    return parents.map(({ settings }) => settings);
  }

  /** Often one setting is at fault, so the first brood turns each knob up and down alone. */
  #probes({ settings }: Candidate): Settings[] {
    return this.#knobs.flatMap((knob) => [PROBE, 1 / PROBE].map((factor) => turned(settings, knob, factor)));
  }

  #brood(parents: readonly Candidate[]): Settings[] {
    const random = this.#random;
    const [leader] = parents;
    const given = settingsOf(this.#start);
    const keys = changedKeys(given, leader.settings);
    const changed = this.#knobs.filter(({ usual }) => keys.some((key) => key in usual));
    const any = (): Candidate => parents[random.below(parents.length)];
    const child = (place: number): Settings => {
      if (place === 0 && parents.length > 1) {
        const [better, worse] = [any(), any()].sort(byScore);
        if (better !== worse) return extrapolated(leader.settings, worse.settings, better.settings);
      }
      if (place === 3 && changed.length > 0)
        return restored(leader.settings, changed[random.below(changed.length)], given);
      const aimed = place === 1 ? this.#towardsCeiling(any()) : undefined;
      return aimed ?? mutated((place % 3 === 2 ? any() : leader).settings, this.#knobs, random);
    };
    return Array.from({ length: BROOD }, (_, place) => child(place));
  }

  /** The frequency falls as the switching weight rises, roughly by its root. */
  #towardsCeiling({ settings, runs }: Candidate): Settings | undefined {
    const frequency = firstChecks(runs.flat()).find(({ name }) => name === "switchingFrequency");
    const knob = this.#knobs.find(({ usual }) => SWITCHING in usual);
    if (!frequency?.limit || !knob) return undefined;
    const excess = severityOf(frequency) / usableShare(frequency.name);
    if (excess <= 1 && settings[SWITCHING] === 0) return undefined;
    return turned(settings, knob, Math.max(0.1, excess ** this.#random.uniform(0.7, 3)));
  }

  /** Those settings that got through all the cases, the best first. */
  async #race(
    all: readonly Settings[],
    cases: readonly TuningCase[],
    most?: { penalty: number; work: number },
  ): Promise<Candidate[]> {
    const raced = await inParallel(all, this.#options.pool, (each) => this.#try(each, cases, most));
    this.trials += all.length;
    for (const { work } of raced) this.#work += work;
    return raced
      .flatMap(({ runs }, i) => (runs.length === cases.length ? this.#scored(all[i], runs) : []))
      .sort(byScore);
  }

  async #onAllCases(settings: Settings): Promise<Candidate> {
    const batches = inBatches(this.#cases, BROOD);
    const raced = await inParallel(batches, this.#options.pool, (batch) => this.#try(settings, batch));
    const work = raced.reduce((sum, each) => sum + each.work, 0);
    this.#work += work;
    this.#caseWork = work / this.#cases.length;
    return this.#scored(
      settings,
      raced.flatMap(({ runs }) => runs),
    );
  }

  #try(
    settings: Settings,
    cases: readonly TuningCase[],
    most?: { penalty: number; work: number },
  ): Promise<Raced> {
    const control = controlWith(this.#start, settings);
    const episodes = cases.map((each) => episodeOf(control.converter, each));
    return runJob(raceJob, { ...control, episodes, most }, this.#options);
  }

  #scored(settings: Settings, runs: Check[][]): Candidate {
    const given = settingsOf(this.#start);
    const changes = changedKeys(given, settings).length;
    const isNewlyWeighted = given[SWITCHING] === 0 && settings[SWITCHING] > 0;
    const price =
      CHANGE * changes +
      (isNewlyWeighted ? NEW_SWITCHING_WEIGHT : 0) +
      SLOWER * Math.log2(this.#periodsOf(settings));
    return { settings, runs, score: scoreOf(runs, this.#start.converter.period) + price };
  }

  #periodsOf(settings: Settings): number {
    return periodsOf(controlWith(this.#start, settings).converter);
  }
}
