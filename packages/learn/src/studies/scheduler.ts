import { inParallel, type Job, type Parallel, runJob } from "../jobs/pool.js";

/** Keeps finished runs, so that a study can resume. A key spells out all that its run depends on. A Map will do. */
export interface Store {
  get(key: string): Promise<string | undefined> | string | undefined;
  set(key: string, value: string): unknown;
}

export interface Task<Input = unknown, Result = unknown> {
  key: string;
  /** In any unit, the same for all tasks. */
  work: number;
  job: Job<Input, Result>;
  /** Called once the tasks of the earlier phases are done. */
  input(): Input;
}

/** Runs each distinct task at most once, and none that the store already holds. */
export class Scheduler {
  readonly #phases: Map<string, Task>[] = [];
  readonly #results = new Map<string, unknown>();

  /** Adds a task, and returns a way to read its result once the schedule has run. */
  add<Input, Result>(phase: number, task: Task<Input, Result>): () => Result {
    this.#phases[phase] ??= new Map();
    this.#phases[phase].set(task.key, task);
    return () => this.#results.get(task.key) as Result;
  }

  /** The work of the tasks that the store does not hold. */
  async workLeft(store?: Store): Promise<number> {
    let left = 0;
    for (const { key, work } of this.#phases.flatMap((phase) => [...phase.values()]))
      if ((await store?.get(key)) === undefined) left += work;
    return left;
  }

  async run(options: Parallel & { store?: Store }): Promise<void> {
    const { store, pool, onProgress } = options;
    const phases = this.#phases.filter(Boolean).map((phase) => [...phase.values()]);
    for (const { key } of phases.flat()) {
      const kept = await store?.get(key);
      if (kept !== undefined) this.#results.set(key, JSON.parse(kept));
    }
    // The longest first, so that no worker is left alone with one at the end.
    const pending = phases.map((tasks) =>
      tasks.filter(({ key }) => !this.#results.has(key)).sort((a, b) => b.work - a.work),
    );
    const [count, total] = [phases.flat().length, pending.flat().reduce((sum, { work }) => sum + work, 0)];
    let done = 0;
    // Progress is over the work that is left, so that a resumed study estimates its time as well as a new one.
    const report = (): void =>
      onProgress?.({
        stage: `${this.#results.size} of ${count} runs done`,
        fraction: total > 0 ? done / total : 1,
      });
    report();
    for (const tasks of pending) {
      await inParallel(tasks, pool, async ({ key, work, job, input }) => {
        // Through JSON in any case, so that a kept result cannot differ from a fresh one.
        const text = JSON.stringify(await runJob(job, input(), options));
        await store?.set(key, text);
        this.#results.set(key, JSON.parse(text));
        done += work;
        report();
      });
    }
  }
}
