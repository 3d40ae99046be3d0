import { type Converter, createExpert, createSimulator, type ExpertOptions, scenarios } from "@fcsmpc/expert";
import { modelOf, validate } from "@fcsmpc/expert/internal";
import * as z from "zod/mini";
import { attempt } from "../evaluation/compare.js";
import { watchKeys } from "../jobs/options.js";
import { Monitor, type Watch } from "../progress/monitor.js";
import { secondsInLoop } from "../progress/pace.js";
import { mean } from "./statistics.js";

export interface TradeoffPoint {
  horizon: number;
  switchingWeight: number;
  /** Of one device, averaged over the devices, in Hz. */
  frequency: number;
  /** Root mean square errors: of the current in A, and of vo in V. */
  currentRipple: number;
  voltageRipple: number;
  /** The mean stage cost, without the penalty. */
  cost: number;
}

const HORIZONS = [1, 2, 5, 8];
/** As multiples of what one step of the current costs. */
const PENALTIES = [0, 0.03, 0.06, 0.125, 0.25, 0.5, 1, 2, 4];
const EPISODES = 24;
const STEPS = 2500;

/** The seconds that each horizon's sweep will take, from a quick measurement. */
export const tradeoffSeconds = (converter: Converter, expert?: ExpertOptions): number[] =>
  HORIZONS.map((horizon) =>
    secondsInLoop(
      converter,
      createExpert(converter, { ...expert, horizon }),
      PENALTIES.length * EPISODES * STEPS,
    ),
  );

/** The expert's switching frequency and ripple as its switching penalty rises, in steady operation. Points that diverge are left out. */
export async function switchingTradeoff(
  converter: Converter,
  options: Watch & { expert?: ExpertOptions } = {},
): Promise<TradeoffPoint[]> {
  validate(z.object(watchKeys), options, "the trade-off");
  const { settings } = createExpert(converter, options.expert);
  const step = modelOf(converter).currentStep;
  const stepCost = (settings.weights[converter.states[0].name] ?? 1) * step * step;
  const duration = STEPS * converter.period;
  const work = options.onProgress ? tradeoffSeconds(converter, settings) : HORIZONS;
  const monitor = new Monitor(
    options,
    work.reduce((a, b) => a + b),
  );
  const sweep = HORIZONS.flatMap((horizon) =>
    PENALTIES.map((share) => ({ horizon, switchingWeight: Number((share * stepCost).toPrecision(2)) })),
  );
  const points: TradeoffPoint[] = [];
  for (const [i, setting] of sweep.entries()) {
    const tick = monitor.stage(
      "sweeping the penalty",
      work[Math.floor(i / PENALTIES.length)] / PENALTIES.length,
    );
    const simulator = createSimulator(converter, createExpert(converter, { ...settings, ...setting }));
    const runs = Array.from(
      { length: EPISODES },
      (_, seed) => attempt(simulator, scenarios.s2({ seed: 201 + seed, duration })).metrics ?? [],
    ).flat();
    const average = (key: "gateChanges" | "mseIl" | "mseVo" | "jMean"): number =>
      mean(runs.map((metrics) => metrics[key]));
    const frequency = average("gateChanges") / (2 * duration * Math.max(1, converter.switches.length));
    if (runs.length === EPISODES)
      points.push({
        ...setting,
        frequency,
        currentRipple: Math.sqrt(average("mseIl")),
        voltageRipple: Math.sqrt(average("mseVo")),
        cost: average("jMean"),
      });
    await tick(1);
  }
  return points;
}
