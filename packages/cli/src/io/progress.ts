import type { Progress } from "@fcsmpc/learn";
import { SingleBar } from "cli-progress";
import { roughly } from "./wording.js";

/** Less than this many seconds of work say little of the rest. */
const LEAST_SAMPLE = 2;

/** One job's progress on stderr: a bar on a terminal; elsewhere a line for each tenth, and a few in a long wait. */
export class ProgressDisplay {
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

  show({ stage, fraction }: Progress): void {
    const elapsed = (performance.now() - this.#started) / 1000;
    const isKnown = elapsed >= LEAST_SAMPLE && fraction > 0 && fraction < 1;
    const text = stage + (isKnown ? `, about ${roughly((elapsed * (1 - fraction)) / fraction)} left` : "");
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
