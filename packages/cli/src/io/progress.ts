import type { Progress } from "@fcsmpc/learn";
import { SingleBar } from "cli-progress";
import { roughly } from "./wording.js";

/** Less than this many seconds of work say little of the rest. */
const LEAST_SAMPLE = 2;
/** The forecast counts as much as this share of the job, so that the job's own speed soon outweighs it. */
const FORECAST_WEIGHT = 0.01;

/** From the time `elapsed` and the `forecast` of the whole, which is 0 if there is none. All in seconds. */
export function timeLeft(fraction: number, elapsed: number, forecast: number): number {
  const weight = forecast > 0 ? FORECAST_WEIGHT : 0;
  return ((1 - fraction) * (elapsed + weight * forecast)) / (fraction + weight);
}

/** One job's progress on stderr: a bar on a terminal; elsewhere a line for each tenth, and a few in a long wait. */
export class ProgressDisplay {
  readonly #forecast: number;
  readonly #started = performance.now();
  readonly #bar = process.stderr.isTTY
    ? new SingleBar({
        format: "{bar} {percentage}% {stage}",
        barsize: 24,
        clearOnComplete: true,
        linewrap: true,
        barCompleteChar: "█",
        barIncompleteChar: "░",
      })
    : undefined;
  #printed = { tenth: -1, elapsed: 0 };

  constructor(forecast: number) {
    this.#forecast = forecast;
  }

  show({ stage, fraction }: Progress): void {
    const elapsed = (performance.now() - this.#started) / 1000;
    const left = timeLeft(fraction, elapsed, this.#forecast);
    const isKnown = elapsed >= LEAST_SAMPLE && left > 0 && left < Infinity;
    const text = stage + (isKnown ? `, about ${roughly(left)} left` : "");
    const tenth = Math.floor(10 * fraction);
    if (this.#bar) {
      if (!this.#bar.isActive) this.#bar.start(1000, 0, { stage: text });
      this.#bar.update(Math.floor(1000 * fraction), { stage: text });
    } else if (tenth > this.#printed.tenth || elapsed > 2 * this.#printed.elapsed + 10) {
      this.#printed = { tenth, elapsed };
      process.stderr.write(`${String(Math.floor(100 * fraction)).padStart(3)}% ${text}\n`);
    }
  }

  /** Clears the bar, until the next progress. */
  hide(): void {
    this.#bar?.stop();
  }
}
