// Quick measurements of how fast this machine runs. They pace the progress, and reach no result.
import { type AnyConverter, type Controller, createSimulator, type Episode, scenarios } from "@fcsmpc/expert";
import { attempt } from "./compare.js";

/** A measurement starts no new round after this many seconds. */
const BUDGET = 0.25;
export const ENOUGH = 16_384;

/** Times rounds of doubling size. `round` returns how many steps it took. */
export function secondsPerStep(round: (size: number, index: number) => number, enough = ENOUGH): number {
  let [seconds, steps, spent, done] = [0, 0, 0, 0];
  // While a round takes little longer than the shortest, it is mostly set-up, and says nothing of a step.
  // One long round may be a pause of the thread, so it takes two.
  let [previous, last, shortest, quickest] = [0, 0, Infinity, Infinity];
  const hasTime = (): boolean => spent < (Math.min(previous, last) < 4 * shortest ? 8 * BUDGET : BUDGET);
  for (let index = 0; index < 2 || (hasTime() && done < enough); index++) {
    const started = performance.now();
    const count = round(Math.min(2 ** index, ENOUGH), index);
    const elapsed = (performance.now() - started) / 1000;
    // Earlier rounds count for less, as they pay for the set-up and for code that is not yet optimized.
    const memory = index > 1 ? 0.7 : 0;
    [seconds, steps] = [memory * seconds + elapsed, memory * steps + count];
    [spent, done] = [spent + elapsed, done + count];
    [previous, last, shortest] = [last, elapsed, Math.min(shortest, elapsed)];
    quickest = Math.min(quickest, elapsed / count);
  }
  // One pause of the thread would otherwise be taken for the pace.
  return Math.min(seconds / steps, 3 * quickest || Infinity);
}

/** The seconds that so many periods take in closed loop, timed on the starts of episodes like those of `episodeAt`. */
export function secondsInLoop(
  converter: AnyConverter,
  controller: Controller,
  periods: number,
  episodeAt: (index: number) => Episode = (seed) => scenarios.s3({ seed })(converter),
): number {
  const simulator = createSimulator(converter, controller);
  function round(size: number, index: number): number {
    const episode = episodeAt(index);
    const duration = Math.min(episode.duration, size * converter.period);
    const { divergedAt = duration } = attempt(simulator, { ...episode, duration });
    return Math.max(1, divergedAt / converter.period);
  }
  return periods * secondsPerStep(round, Math.min(ENOUGH, periods / 100));
}
