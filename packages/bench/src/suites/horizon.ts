import { createExpert } from "@fcsmpc/expert";
import { modelOf } from "@fcsmpc/expert/internal";
import { inLoop } from "../timing/contenders.js";
import { race, type Spread } from "../timing/race.js";
import { closedLoopCost, isWithinReach, type Setting } from "./setting.js";

export interface HorizonPoint {
  search: "beam" | "exact";
  horizon: number;
  ns: Spread;
  /** The mean stage cost in closed loop, with the teacher's switching penalty. Null if a run diverged. */
  cost: number | null;
  /** For the exact search: its mean expansions, and the share of decisions that ran into its bound. */
  expansions?: number;
  unproven?: number;
}

export async function horizon(setting: Setting): Promise<HorizonPoint[]> {
  const { converter, teacher, rows, pace, quick } = setting;
  // With rotating signals, an exact search can grow steeply beyond the horizon that its weights were chosen for.
  const longest = modelOf(converter).rotation ? Math.min(12, Math.max(5, teacher.settings.horizon)) : 12;
  const expertAt = (search: "beam" | "exact", horizon: number) =>
    createExpert(converter, { ...teacher.settings, search, horizon });
  const horizons = quick ? [1, 2, 5] : Array.from({ length: longest }, (_, i) => i + 1);
  const tooLong = horizons.find((horizon) => !isWithinReach(expertAt("exact", horizon), rows)) ?? Infinity;
  const experts = [
    ...horizons.map((horizon) => expertAt("beam", horizon)),
    ...horizons.filter((horizon) => horizon < tooLong).map((horizon) => expertAt("exact", horizon)),
  ];
  const contenders = Object.fromEntries(experts.map((expert, i) => [i, inLoop(expert, rows)]));
  const times = await race(contenders, {
    ...pace,
    rounds: Math.ceil(pace.rounds / 3),
    tick: (done) => pace.tick(done / 2),
  });
  const points: HorizonPoint[] = [];
  for (const [i, expert] of experts.entries()) {
    const decided = expert.decideRows(rows).length;
    const { expansions, unproven = 0 } = expert.counts();
    points.push({
      search: expert.settings.search,
      horizon: expert.settings.horizon,
      ns: times.of(String(i)),
      cost: closedLoopCost(setting, expert, quick ? 1 : 4),
      ...(expansions && { expansions: expansions / decided, unproven: unproven / decided }),
    });
    await pace.tick(0.5 + i / experts.length / 2);
  }
  return points;
}
