// A controller against a PI cascade with carrier PWM, at the same switching frequency: in ripple, and in a load step.
import type { Interval } from "@fcsmpc/core-as";
import {
  type Controller,
  type Converter,
  createPwm,
  DivergenceError,
  type Episode,
  InputError,
  type PwmSettings,
} from "@fcsmpc/expert";
import {
  checkedConverter,
  describeFailure,
  mean,
  modelOf,
  nominalRun,
  profileThrough,
  rolesOf,
  Simulator,
} from "@fcsmpc/expert/internal";

/** What one controller does, in SI units. All is of the waveforms between the samples too. */
export interface Response {
  /** Of a device, at the nominal point. */
  frequency: number;
  /** There, from peak to peak. */
  outputRipple: number;
  currentRipple: number;
  /** How it fails the spec there. */
  failures: string[];
  /** The means over the steps. `settling` is of the slower direction, and null if the output did not settle. */
  step?: { dip: number; overshoot: number; peakCurrent: number; settling: number | null };
}

/** A signal around the first step up of the load. `x` is the time from the step, in s. */
export interface StepPlot {
  signal: string;
  unit: string;
  series: Record<"policy" | "pwm", { x: number; y: number }[]>;
}

export type PwmComparison =
  | {
      /** The names of the output and of the controlled current. */
      signals: [output: string, current: string];
      settings: PwmSettings;
      /** The load's two currents, and the band around vref within which the output has settled. */
      step?: { from: number; to: number; band: number };
      policy: Response;
      pwm: Response;
      plots: StepPlot[];
    }
  | {
      /** Why there is nothing to compare. */
      failure: string;
    };

type Point = Record<string, number>;
type Bounds = Record<"lowest" | "highest", Float32Array>;

/** The steps each way. Each meets the switching at another phase. */
const STEPS = 4;
/** The longest wait for a steady state, in periods. */
const LONGEST_HOLD = 12_000;
/** The settling band is this share of vref, or else so many times the widest steady deviation of either controller. */
const BAND = { least: 0.01, ofRipple: 1.25 };

/** The nominal load, and half or twice its current, whichever the ranges leave the larger step for. The lighter comes first. */
function loadsOf({ nominal, ranges, vref }: Converter): { point: Point; current: number }[] {
  const within = (value: number, [low, high]: Interval): number => Math.min(Math.max(value, low), high);
  const loadOf = (R: number, P: number) => ({ point: { R, P }, current: vref / R + P / vref });
  const own = loadOf(nominal.R, nominal.P ?? 0);
  const [lighter, heavier] = [0.5, 2].map((factor) =>
    loadOf(within(nominal.R / factor, ranges.R), within(own.point.P * factor, ranges.P ?? [0, 0])),
  );
  const [down, up] = [lighter, heavier].map(({ current }) => Math.abs(current - own.current));
  const other = 2 * down >= 0.99 * up ? lighter : heavier;
  return other.current === own.current ? [] : [own, other].sort((a, b) => a.current - b.current);
}

/** The extremes of the output and of the controlled current in each period. */
function waveformsOf(converter: Converter, controller: Controller, episode: Episode): Bounds[] {
  const { output, current } = rolesOf(converter);
  const steps = Math.round(episode.duration / converter.period);
  const waveforms = [output, current].map(() => ({
    lowest: new Float32Array(steps),
    highest: new Float32Array(steps),
  }));
  for (const [{ envelope, modes }, first] of Simulator.records(
    new Simulator(converter, controller),
    episode,
    true,
  ))
    for (const [i, probe] of [output, current].entries())
      for (const end of ["lowest", "highest"] as const)
        waveforms[i][end].set(envelope?.bounds(probe, modes.length)[end] ?? [], first);
  return waveforms;
}

function extremes({ lowest, highest }: Bounds, [begin, end]: Interval): Interval {
  let [low, high] = [Infinity, -Infinity];
  for (let row = begin; row < end; row++)
    [low, high] = [Math.min(low, lowest[row]), Math.max(high, highest[row])];
  return [low, high];
}

/** The periods of a hold up to the last one outside the band. Infinity if that is in its last quarter. */
function settlingOf({ lowest, highest }: Bounds, [begin, end]: Interval, [low, high]: Interval): number {
  let row = end;
  while (row > begin && lowest[row - 1] >= low && highest[row - 1] <= high) row--;
  return 4 * (end - row) < end - begin ? Infinity : row - begin;
}

/** A plot has at most this many stretches, and runs through the extremes of each. */
const PLOTTED = 400;

function pointsOf(
  waveform: Bounds,
  step: number,
  length: number,
  period: number,
): { x: number; y: number }[] {
  const stride = Math.ceil(length / PLOTTED);
  const middle = (row: number): number => waveform.lowest[row] + waveform.highest[row];
  const points = [];
  for (let at = -Math.ceil(length / 5); at < length; at += stride) {
    const ends = extremes(waveform, [step + at, step + at + stride]);
    const inOrder = middle(step + at + stride) < middle(step + at - 1) ? ends.toReversed() : ends;
    points.push(...inOrder.map((y, i) => ({ x: (at + ((i + 0.5) * stride) / 2) * period, y })));
  }
  return points;
}

/** A run that diverges leaves nothing to compare. */
export function under<T>(who: string, run: () => T): T {
  try {
    return run();
  } catch (error) {
    throw error instanceof DivergenceError ? new InputError(`under ${who}, ${error.message}`) : error;
  }
}

function compare(converter: Converter, policy: Controller): PwmComparison {
  const { vref, period, states } = converter;
  const { settlingSteps, steadySteps } = modelOf(converter);
  const ofPolicy = under("the policy", () => nominalRun(converter, policy));
  const pwm = createPwm(converter, { frequency: ofPolicy.metrics.deviceFreq });
  const nominal = [ofPolicy, under("PWM", () => nominalRun(converter, pwm))];

  // The nominal point comes first, then the lighter load, and then the steps.
  const loads = loadsOf(converter);
  const points = [
    {},
    ...Array.from({ length: loads.length > 0 ? 1 + 2 * STEPS : 0 }, (_, i) => loads[i % 2].point),
  ];
  const hold = Math.min(settlingSteps(), LONGEST_HOLD) + steadySteps;
  const startOf = (index: number): number => index * hold + (index * (index + 1)) / 2;
  const holds = points.map((_, i): Interval => [startOf(i), startOf(i + 1)]);
  const episode = {
    duration: startOf(points.length) * period,
    profile: { ...profileThrough(converter, points, 0), t: holds.map(([begin]) => begin * period) },
  };
  const runs = [
    under("the policy", () => waveformsOf(converter, policy, episode)),
    under("PWM", () => waveformsOf(converter, pwm, episode)),
  ];
  const tails = holds.map(([, end]): Interval => [end - steadySteps, end]);
  const deviations = runs.flatMap(([output]) =>
    tails.flatMap((tail) => extremes(output, tail).map((end) => Math.abs(end - vref))),
  );
  const band = Math.max(BAND.least * vref, BAND.ofRipple * Math.max(...deviations));
  const [ups, downs] = [0, 1].map((parity) => holds.slice(2).filter((_, i) => i % 2 === parity));

  function stepOf([output, current]: Bounds[]): Response["step"] {
    const settling = Math.max(
      ...[ups, downs].map((steps) =>
        mean(steps.map((each) => settlingOf(output, each, [vref - band, vref + band]))),
      ),
    );
    return {
      dip: mean(ups.map((each) => vref - extremes(output, each)[0])),
      overshoot: mean(downs.map((each) => extremes(output, each)[1] - vref)),
      peakCurrent: mean(ups.map((each) => Math.max(...extremes(current, each).map(Math.abs)))),
      settling: Number.isFinite(settling) ? settling * period : null,
    };
  }
  const responses = runs.map((waveforms, i): Response => {
    const [outputRipple, currentRipple] = waveforms
      .map((each) => extremes(each, tails[0]))
      .map(([low, high]) => high - low);
    return {
      frequency: nominal[i].metrics.deviceFreq,
      outputRipple,
      currentRipple,
      failures: nominal[i].checks.filter(({ passed }) => !passed).map(describeFailure),
      step: loads.length > 0 ? stepOf(waveforms) : undefined,
    };
  });

  const { output, current } = rolesOf(converter);
  const { frequency, voltageLoop } = pwm.settings;
  const longest = Math.max(
    25 / frequency,
    (2 * voltageLoop.kp) / voltageLoop.ki,
    ...responses.map(({ step }) => 1.5 * (step?.settling ?? 0)),
  );
  const plotOf = ({ name, unit }: Converter["states"][number], i: number): StepPlot => {
    const [policy, pwm] = runs.map((waveforms) =>
      pointsOf(waveforms[i], ups[0][0], Math.ceil(Math.min(longest / period, hold)), period),
    );
    return { signal: name, unit, series: { policy, pwm } };
  };
  return {
    signals: [states[output].name, states[current].name],
    settings: pwm.settings,
    step: loads.length > 0 ? { from: loads[0].current, to: loads[1].current, band } : undefined,
    policy: responses[0],
    pwm: responses[1],
    plots: loads.length > 0 ? [states[output], states[current]].map(plotOf) : [],
  };
}

/** PWM gets the switching frequency that the policy has at the nominal point, and is tuned for it. */
export function compareWithPwm(converter: Converter, policy: Controller): PwmComparison {
  try {
    return compare(checkedConverter(converter), policy);
  } catch (error) {
    if (error instanceof InputError) return { failure: error.message };
    throw error;
  }
}
