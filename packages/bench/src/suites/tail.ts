import type { Episode } from "@fcsmpc/expert";
import { type AnyController, firstPoint, mean, modelOf, profileThrough } from "@fcsmpc/expert/internal";
import { batchOf, inLoop } from "../timing/contenders.js";
import { type Spread, spreadOf } from "../timing/race.js";
import { describeExpert, describePolicy, recordStates, type Setting } from "./setting.js";

export interface Tail {
  states: number;
  /** The control period. */
  deadlineNs: number;
  controllers: {
    name: string;
    description?: string;
    /** The mean time of the slowest 1% of the states, and the time of the slowest among them. */
    slowestPercent: Spread;
    slowest: Spread;
  }[];
}

/** Cold starts and full steps of the load, or else of the reference, at both ends of vin; and currents that start outside the safe interval. */
function hardCases({ converter }: Setting, steps: number): Episode[] {
  const { period, conditions, limits, layout, steadyFeatures } = modelOf(converter);
  const duration = steps * period;
  const [{ name, range }] = ["P", "R", "iref", "vref", "torque"].flatMap((key) =>
    conditions.filter((each) => each.name === key),
  );
  const [heavy, light] = name === "R" ? range : range.toReversed();
  const [{ terms, interval }] = limits.filter(({ key }) => key === "current");
  const tooHigh = interval[1] + (interval[1] - interval[0]) / 4;
  return conditions[0].range.flatMap((vin): Episode[] => {
    const step = (...values: number[]) =>
      profileThrough(
        converter,
        values.map((value) => ({ vin, [name]: value })),
        10 * period,
      );
    const held = step(heavy, heavy);
    const steady = steadyFeatures(firstPoint(converter, { profile: held })).slice(0, layout.states);
    return [
      { duration, profile: held, start: "cold" },
      { duration, profile: step(heavy, light) },
      { duration, profile: step(light, heavy) },
      { duration, profile: held, start: steady.map((value, i) => (terms[i] ? tooHigh / terms[i] : value)) },
    ];
  });
}

/** The smallest step of the clock, in ms: tens of ns in Node, and up to 1 ms in a browser. */
function clockStep(): number {
  const steps = Array.from({ length: 50 }, () => {
    const start = performance.now();
    let now = start;
    while (now === start) now = performance.now();
    return now - start;
  });
  return Math.min(...steps);
}

/** The ns that `work` takes. It is repeated only until more than `least` ms have passed. */
function timeOf(work: () => void, least: number): number {
  const start = performance.now();
  for (let calls = 1; ; calls++) {
    work();
    const elapsed = performance.now() - start;
    if (elapsed > least) return (elapsed * 1e6) / calls;
  }
}

/** A function that times each of the slowest 1% of the rows once, in ns. */
function slowestTimer(controller: AnyController, rows: Float32Array, least: number): () => number[] {
  const width = controller.featureNames.length;
  const all = batchOf(controller, rows);
  // These times only pick the states.
  const passes = [0, 1, 2].map(() => Array.from(all.modes, (_, row) => timeOf(() => all.decide(row, 1), 0)));
  const slowest = passes[0]
    .map((_, row) => ({ row, ns: Math.min(...passes.map((pass) => pass[row])) }))
    .sort((a, b) => b.ns - a.ns)
    .slice(0, Math.ceil(all.modes.length / 100) + 1);
  // A decision too short for the clock is timed as a chain of copies.
  const copies = Math.min(256, Math.ceil((least * 1e6) / slowest[slowest.length - 1].ns));
  const copied = slowest.flatMap(({ row }) =>
    Array.from({ length: copies * width }, (_, at) => rows[row * width + (at % width)]),
  );
  const batch = batchOf(controller, Float32Array.from(copied));
  const time = (i: number): number =>
    timeOf(() => batch.decide(i * copies, copies, true), least / 2) / copies;
  const others = inLoop(controller, rows);
  const spare = slowest.length - 1;
  return () => {
    // A state that is decided again and again gets faster, as the branch predictor learns it. Other states undo that.
    others.run();
    // The one spare state warms the caches.
    for (let i = 0; i < 4; i++) time(spare);
    return Array.from({ length: spare }, (_, i) => time(i));
  };
}

/** Both figures come from the same times of single states, so the slowest is never below the mean of the slowest. */
export function summarize(rounds: readonly number[][]): { slowestPercent: Spread; slowest: Spread } {
  const states = rounds[0].map((_, state) => spreadOf(rounds.map((times) => times[state])));
  const meanOf = (key: keyof Spread): number => mean(states.map((each) => each[key]));
  return {
    slowestPercent: { median: meanOf("median"), low: meanOf("low"), high: meanOf("high") },
    slowest: states.reduce((a, b) => (b.median > a.median ? b : a)),
  };
}

export async function tail(setting: Setting): Promise<Tail> {
  const { converter, experts, teacher, policies, guarded, pace, quick } = setting;
  const cases = hardCases(setting, quick ? 50 : 500);
  const rows = recordStates(converter, teacher, cases);
  const named = [
    ...experts.map((expert) => [expert.settings.search, describeExpert(expert), expert] as const),
    ...policies.slice(0, 1).map(([name, policy]) => [name, describePolicy(name, policy), policy] as const),
    ...(guarded ? [["guarded", describePolicy("policy", guarded), guarded] as const] : []),
  ];
  const least = Math.min(1, 20 * clockStep());
  const field = named.map(([name, description, controller]) => {
    // A guard may read the previous mode where its teacher does not.
    const own =
      controller.featureNames.length === teacher.featureNames.length
        ? rows
        : recordStates(converter, controller, cases);
    return { name, description, time: slowestTimer(controller, own, least), rounds: [] as number[][] };
  });
  for (let round = 0; round < pace.rounds; round++) {
    for (const { time, rounds } of field) rounds.push(time());
    await pace.tick(round / pace.rounds);
  }
  return {
    states: rows.length / teacher.featureNames.length,
    deadlineNs: converter.period * 1e9,
    controllers: field.map(({ name, description, rounds }) => ({ name, description, ...summarize(rounds) })),
  };
}
