// A DC-DC converter's ripple against its switching frequency, in steady operation at random points.
import {
  type Converter,
  createExpert,
  createSimulator,
  type ExpertSettings,
  scenarios,
} from "@fcsmpc/expert";
import { mean, modelOf, rolesOf } from "@fcsmpc/expert/internal";
import { attempt } from "../assess/runs.js";
import { secondsInLoop } from "../assess/timing.js";
import type { Sweep } from "./sweep.js";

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

/** None if a run diverges. */
function measure(converter: Converter, settings: ExpertSettings): TradeoffPoint[] {
  const duration = STEPS * converter.period;
  const simulator = createSimulator(converter, createExpert(converter, settings));
  const runs = Array.from(
    { length: EPISODES },
    (_, seed) => attempt(simulator, scenarios.s2({ seed: 201 + seed, duration })).metrics ?? [],
  ).flat();
  if (runs.length < EPISODES) return [];
  const average = (key: "gateChanges" | "mseIl" | "mseVo" | "jMean"): number =>
    mean(runs.map((metrics) => metrics[key]));
  return [
    {
      horizon: settings.horizon,
      switchingWeight: settings.switchingWeight,
      frequency: average("gateChanges") / (2 * duration * Math.max(1, converter.switches.length)),
      currentRipple: Math.sqrt(average("mseIl")),
      voltageRipple: Math.sqrt(average("mseVo")),
      cost: average("jMean"),
    },
  ];
}

export function rippleSweeps(converter: Converter, settings: ExpertSettings): Sweep<TradeoffPoint>[] {
  const step = modelOf(converter).currentStep;
  const stepCost = (settings.weights[converter.states[rolesOf(converter).current].name] ?? 1) * step * step;
  return HORIZONS.map((horizon) => ({
    seconds: () =>
      secondsInLoop(
        converter,
        createExpert(converter, { ...settings, horizon }),
        PENALTIES.length * EPISODES * STEPS,
      ),
    async run(tick) {
      const points: TradeoffPoint[] = [];
      for (const [i, share] of PENALTIES.entries()) {
        const switchingWeight = Number((share * stepCost).toPrecision(2));
        points.push(...measure(converter, { ...settings, horizon, switchingWeight }));
        await tick((i + 1) / PENALTIES.length);
      }
      return points;
    },
  }));
}
