// Quick measurements of how fast this machine runs. They pace the progress, and reach no result.
import { type AnyConverter, type Controller, createSimulator, type Episode, scenarios } from "@fcsmpc/expert";
import { attempt } from "./runs.js";

/** A measurement starts no new round after this many seconds. */
const BUDGET = 0.25;
export const ENOUGH = 16_384;

/** Times rounds of doubling size. `round` returns how many steps it took. */
export function secondsPerStep(round: (size: number, index: number) => number, enough = ENOUGH): number {
  let [seconds, steps, done, counted] = [0, 0, 0, 0];
  let [last, shortest, quickest] = [0, Infinity, Infinity];
  const deadline = performance.now() + 8000 * BUDGET;
  // While a round takes little longer than the shortest, it is mostly set-up, and says nothing of a step.
  const hasTime = (): boolean => (counted < BUDGET || last < 4 * shortest) && performance.now() < deadline;
  for (let index = 0; index < 2 || (hasTime() && done < enough); index++) {
    const started = performance.now();
    const count = round(Math.min(2 ** index, ENOUGH), index);
    // A round that is much slower than the quickest had a pause of the thread in it.
    last = Math.min((performance.now() - started) / 1000, 3 * quickest * count || Infinity);
    // Earlier rounds count for less, as they pay for the set-up and for code that is not yet optimized.
    const memory = index > 1 ? 0.7 : 0;
    [seconds, steps] = [memory * seconds + last, memory * steps + count];
    [counted, done] = [counted + last, done + count];
    [shortest, quickest] = [Math.min(shortest, last), Math.min(quickest, last / count)];
  }
  return seconds / steps;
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
