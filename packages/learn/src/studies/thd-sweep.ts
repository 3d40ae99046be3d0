// An inverter's THD against its switching frequency, at the nominal point: the expert by its horizon, and ideal PWM.
import { InputError } from "@fcsmpc/core-as";
import { createExpert, createSimulator, type ExpertSettings, type Inverter, scenarios } from "@fcsmpc/expert";
import {
  type Carrier,
  carrierPwm,
  checkedConverter,
  costOfOneStep,
  modelOf,
  PULSES,
} from "@fcsmpc/expert/internal";
import { attempt } from "../assess/runs.js";
import type { Tick } from "../jobs/monitor.js";
import type { Sweep } from "./sweep.js";
import { frontOf, type ThdPoint } from "./thd-curves.js";

const SHORT_HORIZONS = [1, 3];
/** The factor by which a curve reaches below and above a frequency, and the switching weights that each set of weights tries. */
type Span = Record<"reach" | "trials", number>;
const CURVE: Span = { reach: 2, trials: 24 };
/** A rival is read at one frequency, near the expert's. About six trials find a span, and the rest lie as close as in a curve. */
const NEARBY: Span = { reach: 1.3, trials: 13 };
/** Factors on the weight of a state beside the output. A short horizon sees little of the output, and needs another balance. */
const FACTORS = [1 / 16, 1 / 4, 1, 4];
/** A short run picks the settings, and a long one measures them, so that no curve is made of lucky runs. */
const CYCLES = { trial: 10, measured: 50 };
/** A run whose fundamental is further off than this, in %, has not followed the reference. */
const MOST_ERROR = 5;

/** A slow fundamental gets fewer cycles, but enough to settle and be judged. */
function periodsIn(inverter: Inverter, cycles: number): number {
  const perCycle = 1 / (inverter.nominal.frequency * inverter.period);
  return Math.ceil(perCycle * Math.max(4, Math.min(cycles, Math.floor((1000 * cycles) / perCycle))));
}

/** Undefined if the run diverges. */
export function measure(
  inverter: Inverter,
  settings: ExpertSettings,
  cycles = CYCLES.measured,
): ThdPoint | undefined {
  const simulator = createSimulator(inverter, createExpert(inverter, settings));
  const duration = periodsIn(inverter, cycles) * inverter.period;
  const { metrics } = attempt(simulator, scenarios.steady({ duration }));
  const { horizon, switchingWeight, weights } = settings;
  return (
    metrics && {
      controller: "expert",
      horizon,
      switchingWeight,
      weights,
      frequency: metrics.deviceFreq,
      thdPercent: metrics.thdPercent ?? Infinity,
      fundamentalErrorPercent: metrics.fundamentalErrorPercent ?? Infinity,
    }
  );
}

const follows = (point?: ThdPoint): point is ThdPoint =>
  point !== undefined && point.fundamentalErrorPercent <= MOST_ERROR;

const within = ({ frequency }: ThdPoint, centre: number, { reach }: Span): boolean =>
  frequency >= centre / reach && frequency <= centre * reach;

/** The given weights, and those with the first of the other states and the rest of them each scaled by a factor. */
function weightSets({ output }: Inverter, given: ExpertSettings["weights"]): ExpertSettings["weights"][] {
  const others = Object.keys(given).filter((name) => name !== output && given[name] > 0);
  const factorsFor = (place: number): number[] => (others.length > place ? FACTORS : [1]);
  return factorsFor(0).flatMap((first) =>
    factorsFor(1).map((rest) => ({
      ...given,
      ...Object.fromEntries(others.map((name, i) => [name, given[name] * (i === 0 ? first : rest)])),
    })),
  );
}

/** Runs whose frequencies cover the range: each new switching weight halves the widest gap that is left. */
async function trialsOf(
  inverter: Inverter,
  settings: ExpertSettings,
  centre: number,
  { reach, trials }: Span,
  tick: Tick,
): Promise<ThdPoint[]> {
  const rungs: { weight: number; frequency: number; point?: ThdPoint }[] = [];
  async function add(near: number): Promise<number> {
    const weight = Math.min(1e9, Number(near.toPrecision(3)));
    const point = measure(inverter, { ...settings, switchingWeight: weight }, CYCLES.trial);
    const frequency = follows(point) ? point.frequency : 0;
    rungs.push({ weight, frequency: Math.min(Math.max(frequency, centre / reach), centre * reach), point });
    rungs.sort((a, b) => a.weight - b.weight);
    await tick(rungs.length / trials);
    return frequency;
  }
  const unit = costOfOneStep(inverter, settings.weights, settings.horizon);
  await add(unit / 1000);
  for (let weight = unit / 16; weight < 300 * unit && (await add(weight)) > centre / reach; ) weight *= 4;
  while (rungs.length < trials) {
    // A jump in the frequency never closes, so a gap counts for less as its weights come together.
    const gaps = rungs.slice(1).map((high, i) => {
      const low = rungs[i];
      const apart = Math.abs(high.frequency - low.frequency) / (high.frequency + low.frequency);
      return apart * Math.min(0.2, 1 - low.weight / high.weight);
    });
    const widest = gaps.indexOf(Math.max(...gaps));
    if (!(gaps[widest] > 0)) break;
    await add(Math.sqrt(rungs[widest].weight * rungs[widest + 1].weight));
  }
  return rungs.map(({ point }) => point).filter(follows);
}

/** The best that an expert of these settings does around the frequency `centre`, with any of the sets of weights. */
export async function expertFront(
  inverter: Inverter,
  settings: ExpertSettings,
  centre: number,
  tick: Tick,
  sets = weightSets(inverter, settings.weights),
  span = CURVE,
): Promise<ThdPoint[]> {
  const trials: ThdPoint[] = [];
  const parts = sets.length + 2;
  for (const [i, weights] of sets.entries())
    trials.push(
      ...(await trialsOf(inverter, { ...settings, weights }, centre, span, (done) =>
        tick((i + done) / parts),
      )),
    );
  const picked = frontOf(trials.filter((point) => within(point, centre, span)));
  const points: (ThdPoint | undefined)[] = [];
  for (const { weights = settings.weights, switchingWeight = 0 } of picked) {
    points.push(measure(inverter, { ...settings, weights, switchingWeight }));
    await tick((sets.length + (2 * points.length) / picked.length) / parts);
  }
  return frontOf(points.filter(follows));
}

/** Up to this many pulses each number is tried, with each sampling and shift. Beyond it those matter little. */
const FEW_PULSES = 48;

function carriersOf(pulses: number): Carrier[] {
  if (pulses > FEW_PULSES) return [{ pulses, sampling: "regular", shift: 0 }];
  return (["regular", "natural"] as const).flatMap((sampling) =>
    [0, 0.25, 0.5].map((shift) => ({ pulses, sampling, shift })),
  );
}

async function pwmFront(inverter: Inverter, centre: number, tick: Tick, span = CURVE): Promise<ThdPoint[]> {
  const pwm = carrierPwm(inverter);
  // Each of a phase's gates switches for its share of the cycle.
  const perHertz = modelOf(inverter).legs[0].gates.length / inverter.nominal.frequency;
  const least = Math.max(PULSES.least, Math.floor((perHertz * centre) / span.reach) - 2);
  const most = Math.min(PULSES.most, perHertz * centre * span.reach + 1);
  const points: ThdPoint[] = [];
  for (let pulses = least; pulses <= most; pulses += pulses < FEW_PULSES ? 1 : 3 * Math.round(pulses / 40)) {
    for (const carrier of carriersOf(pulses)) {
      const metrics = pwm(carrier);
      if (!metrics) continue;
      const { deviceFreq: frequency, ...quality } = metrics;
      points.push({ controller: "pwm", carrier, frequency, ...quality });
    }
    await tick((pulses - least) / (most + 1 - least));
  }
  return frontOf(points.filter((point) => follows(point) && within(point, centre, span)));
}

/** The front of another horizon or of PWM, around the frequency of the expert. Empty if the expert has none, or no THD. */
export async function rivalFront(
  given: Inverter,
  settings: ExpertSettings,
  rival: number | "pwm",
): Promise<ThdPoint[]> {
  const inverter = checkedConverter(given);
  const point = measure(inverter, settings, CYCLES.trial);
  if (!point || !(point.frequency > 0) || !Number.isFinite(point.fundamentalErrorPercent)) return [];
  const tick: Tick = async () => {};
  return rival === "pwm"
    ? pwmFront(inverter, point.frequency, tick, NEARBY)
    : expertFront(inverter, { ...settings, horizon: rival }, point.frequency, tick, undefined, NEARBY);
}

export function thdSweeps(inverter: Inverter, settings: ExpertSettings): Sweep<ThdPoint>[] {
  let found: number | undefined;
  function centre(): number {
    if (found) return found;
    const point = measure(inverter, settings, CYCLES.trial);
    if (!point || !(point.frequency > 0))
      throw new InputError(
        `the trade-off starts from the expert as it is set, which ${point ? "never switches" : "diverges"} at the nominal point: lower expert.switchingWeight, or check the weights`,
      );
    if (!Number.isFinite(point.fundamentalErrorPercent))
      throw new InputError("the trade-off needs a nominal reference other than 0: THD is a share of it");
    found = point.frequency;
    return found;
  }
  const horizons = [...new Set([...SHORT_HORIZONS, settings.horizon])].sort((a, b) => a - b);
  const experts = horizons.map((horizon): Sweep<ThdPoint> => {
    const own = { ...settings, horizon };
    const sets = SHORT_HORIZONS.includes(horizon) ? weightSets(inverter, own.weights) : [own.weights];
    function secondsOfTrial(): number {
      const started = performance.now();
      measure(inverter, own, CYCLES.trial);
      return (performance.now() - started) / 1000;
    }
    return {
      // The first run pays for code that is not yet optimized.
      seconds: () =>
        (sets.length + 2) * CURVE.trials * Math.max(1e-3, Math.min(secondsOfTrial(), secondsOfTrial())),
      run: (tick) => expertFront(inverter, own, centre(), tick, sets),
    };
  });
  return [...experts, { seconds: () => 1, run: (tick) => pwmFront(inverter, centre(), tick) }];
}
