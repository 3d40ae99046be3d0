import type { CoreController, Episode } from "@fcsmpc/expert";
import { batchOf, inLoop } from "../contenders.js";
import { race, type Spread } from "../race.js";
import { recordStates, type Setting } from "../setting.js";

export interface Tail {
  states: number;
  /** The control period. */
  deadlineNs: number;
  controllers: { name: string; slowestPercent: Spread; slowest: Spread }[];
}

/** Cold starts and full load steps at both ends of vin, and currents that start outside the safe interval. */
function hardCases({ converter }: Setting, steps: number): Episode[] {
  const { ranges, period, limits, states } = converter;
  const duration = steps * period;
  const [heavy, light] = ranges.R;
  const span = limits.current[1] - limits.current[0];
  return ranges.vin.flatMap((vin): Episode[] => {
    const step = (from: number, to: number) => ({ t: [0, 10 * period], vin: [vin, vin], R: [from, to] });
    const voltages = states
      .slice(1)
      .map(({ target }) => (target.vref ?? 0) * converter.vref + (target.vin ?? 0) * vin);
    return [
      { duration, profile: step(heavy, heavy), start: "cold" },
      { duration, profile: step(heavy, light) },
      { duration, profile: step(light, heavy) },
      { duration, profile: step(heavy, heavy), start: [limits.current[1] + span / 4, ...voltages] },
    ];
  });
}

/** The rows in falling order of their time. This only picks the states: the race measures them. */
function slowestFirst(controller: CoreController, rows: Float32Array): Float32Array[] {
  const batch = batchOf(controller, rows);
  const width = controller.featureNames.length;
  function time(row: number): number {
    const start = performance.now();
    for (let calls = 16; ; calls += 16) {
      for (let i = 0; i < 16; i++) batch.decide(row, 1);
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
  const { converter, beam, exact, policies, pace, quick } = setting;
  const rows = recordStates(converter, beam, hardCases(setting, quick ? 50 : 500));
  const field: [string, CoreController][] = [["beam", beam], ["exact", exact], policies[0]];
  const repeated = (states: Float32Array[]) =>
    Float32Array.from(Array.from({ length: 400 }, (_, i) => [...states[i % states.length]]).flat());
  const contenders = field.flatMap(([name, controller]) => {
    const sorted = slowestFirst(controller, rows);
    return [
      [`${name} percent`, inLoop(controller, repeated(sorted.slice(0, sorted.length / 100)), true)],
      [`${name} slowest`, inLoop(controller, repeated(sorted.slice(0, 1)), true)],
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
