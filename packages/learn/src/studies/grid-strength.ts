// How the distortion depends on the grid's inductance: at the nominal point, on nominal components.

import type { Inverter } from "@fcsmpc/expert";
import { modelOf, profileThrough, ratedReference } from "@fcsmpc/expert/internal";
import { findingsOf, runEpisodes } from "../assess/runs.js";
import type { Parallel } from "../jobs/pool.js";
import { serializePolicy } from "../policy/file.js";
import type { Policy } from "../policy/policy.js";

export interface GridPoint {
  /** In H. */
  inductance: number;
  /** The grid's short-circuit power ÷ the converter's rated one. Null on a grid with no impedance. */
  shortCircuitRatio: number | null;
  /** The THD in % of the rated current. Null if the run diverged. */
  expert: number | null;
  policy: number | null;
}

const POINTS = 7;
/** A THD over so many cycles varies by about a hundredth from one run to the next. */
const CYCLES = 20;

/** Across the range of inductances, or nothing if the converter has no grid behind its sensor. */
export async function gridStrength(policy: Policy, options: Parallel): Promise<GridPoint[] | undefined> {
  const { converter, origin } = policy;
  const { grid, conditions, frequency, period, settlingSteps } = modelOf(converter);
  const [range, vg] = ["gridInductance", "vg"].map((key) => conditions.find(({ name }) => name === key));
  if (!grid || !range || !vg) return undefined;
  const inductances = [
    ...new Set(Array.from({ length: POINTS }, (_, i) => Number(range.at(i / (POINTS - 1)).toPrecision(4)))),
  ];
  const episodes = inductances.map((gridInductance) => [
    {
      duration: settlingSteps() * period + (CYCLES + 0.1) / frequency,
      profile: profileThrough(converter, [{ gridInductance }], 0),
    },
  ]);
  const thds = await runEpisodes(
    [origin.expert, serializePolicy(policy)].map((controller) => ({ converter, controller })),
    episodes,
    (batch) =>
      batch.map(({ runs }) =>
        runs.map((run) => findingsOf(run).checks.find(({ name }) => name === "thd")?.measured[0] ?? null),
      ),
    options,
  );
  return inductances.map((inductance, i) => {
    const reactance = 2 * Math.PI * frequency * inductance;
    const impedance = Math.sqrt(grid.resistance * grid.resistance + reactance * reactance);
    const shortCircuitRatio =
      impedance > 0 ? vg.nominal / (impedance * ratedReference(converter as Inverter)) : null;
    return { inductance, shortCircuitRatio, expert: thds[i][0], policy: thds[i][1] };
  });
}
