// The method of every timing. The contenders take turns, round after round, so that a change in the
// machine's speed falls on all alike, and a ratio is taken within each round.
import { Bench } from "tinybench";

export interface Contender {
  /** The operations in one call of `run`. A call should take a millisecond or so. */
  operations: number;
  /** Returns something that depends on all its work, so that none can be optimized away. */
  run(): number;
}

/** A contender in another process, which times itself for about this long and gives its ns an operation. */
export type RemoteContender = (milliseconds: number) => Promise<number>;

/** The median over the rounds, and the quartiles around it. */
export interface Spread {
  median: number;
  low: number;
  high: number;
}

export interface Pace {
  rounds: number;
  /** The least length of one contender's turn. */
  turnMs: number;
  /** Called between turns, with the share that is done. */
  tick(done: number): Promise<void>;
}

const WARM_UP_ROUNDS = 2;

export function spreadOf(values: readonly number[]): Spread {
  const sorted = values.toSorted((a, b) => a - b);
  const [low, median, high] = [0.25, 0.5, 0.75].map((share) => {
    const at = share * (sorted.length - 1);
    return sorted[Math.floor(at)] + (at % 1) * (sorted[Math.ceil(at)] - sorted[Math.floor(at)]);
  });
  return { median, low, high };
}

/** The times of a race, in ns an operation. */
export class Times {
  constructor(private readonly rounds: Record<string, number[]>) {}

  has(name: string): boolean {
    return Object.hasOwn(this.rounds, name);
  }

  of(name: string): Spread {
    return spreadOf(this.rounds[name]);
  }

  /** A function of some contenders' times, taken round by round. */
  each(names: readonly string[], combine: (...times: number[]) => number): Spread {
    const rounds = names.map((name) => this.rounds[name]);
    return spreadOf(rounds[0].map((_, round) => combine(...rounds.map((times) => times[round]))));
  }

  /** How many times as long `slow` takes as `fast`. */
  ratio(slow: string, fast: string): Spread {
    return this.each([slow, fast], (a, b) => a / b);
  }
}

function turn({ run, operations }: Contender, milliseconds: number): number {
  let consumed = 0;
  const bench = new Bench({ time: milliseconds, iterations: 1, warmup: false, throws: true });
  const consume = (): void => {
    consumed += run();
  };
  bench.add("turn", consume, { async: false });
  const [{ result }] = bench.runSync();
  if (result.state !== "completed" || !Number.isFinite(consumed))
    throw new Error("a contender gave no result");
  // The mean, as a browser's clock is too coarse to time one call.
  return (result.latency.mean * 1e6) / operations;
}

export async function race(
  contenders: Record<string, Contender | RemoteContender>,
  { rounds, turnMs, tick }: Pace,
): Promise<Times> {
  const names = Object.keys(contenders);
  const times = Object.fromEntries(names.map((name): [string, number[]] => [name, []]));
  for (let round = -WARM_UP_ROUNDS; round < rounds; round++) {
    for (const name of round % 2 === 0 ? names : names.toReversed()) {
      const contender = contenders[name];
      const time = typeof contender === "function" ? await contender(turnMs) : turn(contender, turnMs);
      if (round >= 0) times[name].push(time);
      await tick((round + WARM_UP_ROUNDS) / (rounds + WARM_UP_ROUNDS));
    }
  }
  return new Times(times);
}
