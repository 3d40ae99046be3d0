import type { Episode } from "@fcsmpc/expert";
import {
  type AnyController,
  conditionsOf,
  firstPoint,
  modelOf,
  profileThrough,
} from "@fcsmpc/expert/internal";
import { batchOf, fitting, inLoop } from "../contenders.js";
import { type Contender, race, type Spread } from "../race.js";
import { recordStates, type Setting } from "../setting.js";

export interface Tail {
  states: number;
  /** The control period. */
  deadlineNs: number;
  controllers: { name: string; slowestPercent: Spread; slowest: Spread }[];
}

/** Cold starts and full steps of the load, or else of the reference, at both ends of vin; and currents that start outside the safe interval. */
function hardCases({ converter }: Setting, steps: number): Episode[] {
  const { period, limits, layout, steadyFeatures } = modelOf(converter);
  const duration = steps * period;
  const conditions = conditionsOf(converter);
  const [{ name, range }] = ["P", "R", "iref", "vref"].flatMap((key) =>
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

/** The rows in falling order of their time. This only picks the states: the race measures them. */
function slowestFirst(controller: AnyController, rows: Float32Array): Float32Array[] {
  const batch = batchOf(controller, rows);
  const width = controller.featureNames.length;
  // The clock is too coarse for one fast decision.
  const burst = Math.ceil(fitting(() => batch.decide(0, Math.min(64, batch.modes.length)), 64) / 4);
  function time(row: number): number {
    const start = performance.now();
    for (let calls = burst; ; calls += burst) {
      for (let i = 0; i < burst; i++) batch.decide(row, 1);
      const elapsed = performance.now() - start;
      if (elapsed > 0) return elapsed / calls;
    }
  }
  const passes = [0, 1, 2].map(() => Array.from(batch.modes, (_, row) => time(row)));
  return passes[0]
    .map((_, row) => ({ row, time: Math.min(...passes.map((pass) => pass[row])) }))
    .sort((a, b) => b.time - a.time)
    .map(({ row }) => rows.subarray(row * width, (row + 1) * width));
}

export async function tail(setting: Setting): Promise<Tail> {
  const { converter, beam, exact, teacher, policies, pace, quick } = setting;
  const rows = recordStates(converter, teacher, hardCases(setting, quick ? 50 : 500));
  const field: [string, AnyController][] = [["beam", beam], ["exact", exact], policies[0]];
  const contenders = field.flatMap(([name, controller]) => {
    const sorted = slowestFirst(controller, rows);
    function repeated(states: Float32Array[]): Contender {
      const count = Math.max(
        states.length,
        fitting(() => controller.decide(states[0]), 400),
      );
      const copies = Array.from({ length: count }, (_, i) => [...states[i % states.length]]);
      return inLoop(controller, Float32Array.from(copies.flat()), true);
    }
    return [
      [`${name} percent`, repeated(sorted.slice(0, sorted.length / 100))],
      [`${name} slowest`, repeated(sorted.slice(0, 1))],
    ];
  });
  const times = await race(Object.fromEntries(contenders), pace);
  return {
    states: rows.length / beam.featureNames.length,
    deadlineNs: converter.period * 1e9,
    controllers: field.map(([name]) => ({
      name,
      slowestPercent: times.of(`${name} percent`),
      slowest: times.of(`${name} slowest`),
    })),
  };
}
