// A drive's controller against field-oriented PI control with PWM, at the same switching frequency.
import {
  type Controller,
  createPwm,
  type Drive,
  type Episode,
  type FieldOrientedSettings,
  InputError,
  simulate,
} from "@fcsmpc/expert";
import { firstPoint, mean, modelOf, profileThrough, RPM } from "@fcsmpc/expert/internal";
import { type StepPlot, under } from "./pwm-comparison.js";

type Both<T> = Record<"policy" | "pwm", T>;

/** In steady state: a device's switching frequency, the THD in % of the fundamental, and the torque's rms ripple. */
export type SteadyFigures = Record<"frequency" | "thd" | "torqueRipple", number>;

export type DriveComparison =
  | {
      /** At the nominal point. */
      settings: FieldOrientedSettings;
      /** PWM gets the policy's switching frequency at each. */
      points: ({ where: string } & Both<SteadyFigures>)[];
      /** From no torque to the nominal one: the time to 90% of it, or null. With a speed loop it is the load, and this the speed's dip in rpm. */
      step: { name: "rise" | "dip" } & Both<number | null>;
      plots: StepPlot[];
    }
  | { failure: string };

/** Each step meets the switching and the rotor at another phase. */
const STEPS = 6;
const RISEN = 0.9;

const both = <T>(controllers: Both<Controller>, run: (controller: Controller) => T): Both<T> => ({
  policy: under("the policy", () => run(controllers.policy)),
  pwm: under("PWM", () => run(controllers.pwm)),
});

function steadyAt(drive: Drive, policy: Controller, point: Record<string, number>) {
  const { settlingSteps, steadySteps, period, describe, devices } = modelOf(drive);
  const episode = {
    duration: (settlingSteps() + 8 * steadySteps) * period,
    profile: profileThrough(drive, [point], 0),
  };
  function figuresOf(controller: Controller): SteadyFigures {
    const { metrics } = simulate(drive, controller, episode, { trace: false });
    return {
      frequency: metrics.deviceFreq,
      thd: Number(metrics.thdPercent),
      torqueRipple: Number(metrics.torqueRipple),
    };
  }
  const own = under("the policy", () => figuresOf(policy));
  // Between three levels the carriers take turns, and a change of carrier switches too.
  const first = under("PWM", () => figuresOf(createPwm(drive, { frequency: devices * own.frequency })));
  const pwm = createPwm(drive, {
    frequency: devices * own.frequency * (devices > 1 ? own.frequency / first.frequency : 1),
  });
  return {
    pwm,
    figures: {
      where: describe(firstPoint(drive, episode)),
      policy: own,
      pwm: under("PWM", () => figuresOf(pwm)),
    },
  };
}

function stepOf(
  drive: Drive,
  controllers: Both<Controller>,
): Pick<Exclude<DriveComparison, { failure: string }>, "step" | "plots"> {
  const { settlingSteps, period, conditions } = modelOf(drive);
  const [{ torque: nominal, speed }, { inertia }] = [drive.nominal, drive.machine];
  const lead = (i: number): number => settlingSteps() + 37 * i;
  const episodeAt = (i: number): Episode => ({
    duration: (lead(i) + settlingSteps()) * period,
    profile: profileThrough(
      drive,
      [{ torque: 0 }, { torque: nominal || conditions[1].range[1] }],
      lead(i) * period,
    ),
  });
  const torque = episodeAt(0).profile.torque?.[1] ?? 0;
  const runs = both(controllers, (controller) =>
    Array.from({ length: STEPS }, (_, i) => simulate(drive, controller, episodeAt(i)).trace.signals),
  );
  const figureOf = (signals: Record<string, Float64Array>, i: number): number =>
    inertia
      ? signals.speed.subarray(lead(i)).reduce((most, value) => Math.max(most, Math.abs(value - speed)), 0) /
        RPM
      : period *
        (signals.torque.subarray(lead(i)).findIndex((value) => value / torque >= RISEN) + 1 || Number.NaN);
  const [policy, pwm] = [runs.policy, runs.pwm].map((each) => mean(each.map(figureOf)) || null);
  const length = Math.min(
    settlingSteps(),
    inertia ? Infinity : Math.ceil((4 * Math.max(policy ?? Infinity, pwm ?? Infinity)) / period) + 20,
  );
  const plotOf = (signal: string, unit: string, size = 1): StepPlot => {
    const pointsOf = ([signals]: Record<string, Float64Array>[]) =>
      Array.from({ length: Math.ceil(1.2 * length) }, (_, k) => k - Math.floor(0.2 * length)).flatMap((k) =>
        k < length ? { x: k * period, y: signals[signal][lead(0) + k] / size } : [],
      );
    return { signal, unit, series: { policy: pointsOf(runs.policy), pwm: pointsOf(runs.pwm) } };
  };
  return {
    step: { name: inertia ? "dip" : "rise", policy, pwm },
    plots: [plotOf("torque", "Nm"), inertia ? plotOf("speed", "rpm", RPM) : plotOf("id", "A")],
  };
}

/** At the nominal point, at a quarter of its speed, and at the top speed. */
export function compareWithFieldOriented(drive: Drive, policy: Controller): DriveComparison {
  const { nominal, range } = modelOf(drive).conditions[2];
  const top = range[1] >= -range[0] ? range[1] : range[0];
  try {
    const speeds = [...new Set([nominal || top, (nominal || top) / 4, top])].filter(
      (speed) => speed >= range[0] && speed <= range[1],
    );
    const steady = speeds.map((speed) => steadyAt(drive, policy, { speed }));
    const [{ pwm }] = steady;
    return {
      settings: pwm.settings,
      points: steady.map(({ figures }) => figures),
      ...stepOf(drive, { policy, pwm }),
    };
  } catch (error) {
    if (error instanceof InputError) return { failure: error.message };
    throw error;
  }
}
