export interface Progress {
  /** What is being done, in a few words. */
  stage: string;
  /** How much of the whole job is done, from 0 to 1. */
  fraction: number;
}

/** How a caller follows and stops a long job. */
export interface Watch {
  onProgress?: (progress: Progress) => void;
  /** Aborting it makes the job reject with the signal's reason. */
  signal?: AbortSignal;
}

/** Tells how far one stage is, from 0 to 1. */
export type Tick = (done: number) => Promise<void>;

const SLICE_MS = 50;

/** Reports progress, and lets the event loop run now and then. No result depends on when it does. */
export class Monitor {
  readonly #watch: Watch;
  readonly #totalWork: number;
  #planned = 0;
  #lastPause = performance.now();

  constructor(watch: Watch, totalWork: number) {
    this.#watch = watch;
    this.#totalWork = totalWork;
  }

  /** Begins the next stage, which is `work` of the total. */
  stage(stage: string, work: number): Tick {
    const { onProgress, signal } = this.#watch;
    const before = this.#planned;
    this.#planned += work;
    const report = (done: number): void => {
      signal?.throwIfAborted();
      const fraction = (before + done * work) / this.#totalWork;
      // The stages' work may not add up to the total in the last digit.
      onProgress?.({ stage, fraction: fraction < 1 - 1e-12 ? fraction : 1 });
    };
    report(0);
    return async (done) => {
      const isDue = performance.now() - this.#lastPause >= SLICE_MS;
      if (isDue) {
        await new Promise((resolve) => setTimeout(resolve));
        this.#lastPause = performance.now();
      }
      if (isDue || done >= 1) report(done);
    };
  }
}

/** The tick of a job that has only this stage. */
export const onlyStage = (watch: Watch, stage: string): Tick => new Monitor(watch, 1).stage(stage, 1);

/** The same options for a part of the job, which spans `from` to `to` of its progress. */
export const partOfWatch = <Options extends Watch>(options: Options, from: number, to: number): Options => ({
  ...options,
  onProgress: ({ stage, fraction }) =>
    options.onProgress?.({ stage, fraction: from + (to - from) * fraction }),
});
