// The gains of a PI cascade: the textbook's, and then a short search at the corners of the ranges.
import { InputError } from "@fcsmpc/core-as";
import * as z from "zod/mini";
import type { Controller } from "../control/controller.js";
import { createExpert } from "../control/expert.js";
import { FieldOrientedControl } from "../control/field-oriented.js";
import type { ExpertOptions } from "../control/options.js";
import { Pwm, type PwmSettings, textbookSettings } from "../control/pwm.js";
import { type AnyConverter, checkedConverter, isDrive, isInverter, modelOf } from "../describe/converter.js";
import type { Converter } from "../describe/dc/converter.js";
import type { Drive } from "../describe/machine/drive.js";
import { anything, validate } from "../input/validate.js";
import { short } from "../model/model.js";
import type { Episode } from "./episode.js";
import { DivergenceError } from "./run.js";
import { profileThrough, scenarios } from "./scenarios.js";
import { type Outcome, Simulator } from "./simulator.js";

export interface PwmOptions {
  /** Of the carrier, in Hz. By default it is the expert's switching frequency at the nominal point. */
  frequency?: number;
  /** The settings of that expert. */
  expert?: ExpertOptions;
}

const optionsSchema = z.strictObject({ frequency: z.optional(z.number()), expert: anything });

/** The nominal point, held for long enough to measure a switching frequency and to judge the steady state. */
export function nominalRun(converter: AnyConverter, controller: Controller): Outcome {
  const { settlingSteps, steadySteps, period } = modelOf(converter);
  const duration = (settlingSteps() + 3 * steadySteps) * period;
  return new Simulator(converter, controller).run(scenarios.steady({ duration }), { trace: false });
}

/** A hold of the search lasts this many of the voltage loop's integral times, within these numbers of periods. */
const HOLD = { times: 8, least: 400, most: 2500 };

/** Steps of the load and of vin, round the ranges, on the two builds that leave a loop the least margin. */
function searchEpisodes(converter: Converter, { voltageLoop: { kp, ki } }: PwmSettings): Episode[] {
  const { conditions, components, period } = modelOf(converter);
  const hold = period * Math.ceil(Math.min(Math.max((HOLD.times * kp) / ki / period, HOLD.least), HOLD.most));
  // With no load at all, an overshoot would stay whatever the gains.
  const pointAt = (input: number, load: number): Record<string, number> =>
    Object.fromEntries(
      conditions.map(({ name, nominal, at }) => [
        name,
        name === "vin" ? at(input) : name === "R" ? at(0.9 * (1 - load)) : name === "P" ? at(load) : nominal,
      ]),
    );
  const points = [pointAt(0, 0), pointAt(0, 1), pointAt(1, 1), pointAt(1, 0)];
  const error = converter.ranges.components;
  return [1 - error, 1 + error].map((inductors, i) => ({
    duration: points.length * hold,
    profile: profileThrough(converter, i ? points.toReversed() : points, hold),
    scale: Object.fromEntries(
      components.map(({ name, unit }) => [name, unit === "H" ? inductors : 1 - error]),
    ),
  }));
}

/** Beside the output's error, those of the other states count this much: enough to tell ringing and imbalance. */
const OTHERS = { V: 0.1, A: 0.02 };
/** And a current beyond its safe interval counts this much. */
const EXCESS = 10;

/** The sum of the states' absolute errors, each as a share of its size. It is infinite if a run diverges, or it passes `most`. */
function costOf(pwm: Pwm, episodes: readonly Episode[], most: number): number {
  const model = modelOf(pwm.converter);
  const { features, layout, limits, targets } = model;
  const sizes = model.amplitudes();
  const weights = sizes.map(
    (size, i) => (i === layout.output ? 1 : OTHERS[features[i].unit as "V" | "A"]) / size,
  );
  const simulator = new Simulator(pwm.converter, pwm);
  const [states, width] = [layout.states, layout.features];
  let cost = 0;
  try {
    for (const episode of episodes)
      for (const [{ features: rows }] of Simulator.records(simulator, episode, false))
        for (let row = 0; row < rows.length; row += width) {
          for (let i = 0; i < states; i++) {
            let error = targets[i][width - states] - rows[row + i];
            for (let j = states; j < width; j++) error += targets[i][j - states] * rows[row + j];
            cost += weights[i] * Math.abs(error);
          }
          for (const { terms, interval } of limits) {
            let current = 0;
            for (let i = 0; i < states; i++) current += terms[i] * rows[row + i];
            cost +=
              (EXCESS * Math.max(0, current - interval[1], interval[0] - current)) /
              (interval[1] - interval[0]);
          }
          if (cost >= most) return Infinity;
        }
  } catch (error) {
    if (error instanceof DivergenceError) return Infinity;
    throw error;
  }
  return cost;
}

type Gains = PwmSettings["voltageLoop"];
/** A loop that is so many times as fast. */
const faster = ({ kp, ki }: Gains, factor: number): Gains => ({ kp: kp * factor, ki: ki * factor * factor });

const MOVES: ((settings: PwmSettings, factor: number) => Partial<PwmSettings> | false)[] = [
  ({ voltageLoop }, factor) => ({ voltageLoop: faster(voltageLoop, factor) }),
  ({ currentLoop }, factor) => ({ currentLoop: faster(currentLoop, factor) }),
  ({ voltageLoop: { kp, ki } }, factor) => ({ voltageLoop: { kp, ki: ki * factor } }),
  ({ balancing }, factor) => balancing > 0 && { balancing: balancing * factor * factor },
];
const FACTORS = [1.6, 1.25];
/** A move must lower the cost to this share, and is repeated at most this often. */
const [GAIN, MOST_REPEATS] = [0.99, 4];

function tuned(converter: Converter, frequency: number): Pwm {
  const textbook = textbookSettings(converter, frequency);
  const episodes = searchEpisodes(converter, textbook);
  let best = { pwm: new Pwm(converter, textbook), cost: Infinity };
  function improves(change: Partial<PwmSettings> | false): boolean {
    if (!change) return false;
    const pwm = new Pwm(converter, { ...best.pwm.settings, ...change });
    const cost = costOf(pwm, episodes, GAIN * best.cost);
    if (!Number.isFinite(cost)) return false;
    best = { pwm, cost };
    return true;
  }
  improves({});
  // The expert's voltage loop may know of a resonance, or have been tuned.
  improves({ voltageLoop: { kp: converter.outerLoop.kp, ki: converter.outerLoop.ki } });
  for (const factor of FACTORS)
    for (const move of MOVES)
      for (const direction of [1 / factor, factor]) {
        let repeats = 0;
        while (repeats < MOST_REPEATS && improves(move(best.pwm.settings, direction))) repeats++;
        if (repeats > 0) break;
      }
  return best.pwm;
}

/** The periods in a carrier's cycle. It is sampled twice, and the converter's controller samples once a period. */
const CYCLE = { shortest: 2, longest: 1000 };

function expertFrequency(converter: AnyConverter, options?: ExpertOptions): number {
  try {
    // The carriers of three levels take turns.
    const carriers = modelOf(converter).shaft ? modelOf(converter).devices : 1;
    return carriers * nominalRun(converter, createExpert(converter, options)).metrics.deviceFreq;
  } catch (error) {
    if (!(error instanceof DivergenceError)) throw error;
    throw new InputError(`give the carrier a frequency: the expert has none, as under it ${error.message}`);
  }
}

/** A PI cascade with carrier PWM for a DC-DC converter, tuned for its carrier. */
export function createPwm(converter: Converter, options?: PwmOptions): Pwm;
/** For a drive, it is field-oriented PI control. */
export function createPwm(converter: Drive, options?: PwmOptions): FieldOrientedControl;
export function createPwm(converter: AnyConverter, options?: PwmOptions): Pwm | FieldOrientedControl;
export function createPwm(converter: AnyConverter, options: PwmOptions = {}): Pwm | FieldOrientedControl {
  validate(optionsSchema, options, "the PWM");
  const checked = checkedConverter(converter);
  if (isInverter(checked) && !isDrive(checked))
    throw new InputError(
      `the PI cascade is for DC-DC converters and machines, and ${checked.name} is an inverter: fcsmpc tradeoff compares that with ideal PWM`,
    );
  const { frequency = expertFrequency(checked, options.expert) } = options;
  const [lowest, highest] = [CYCLE.longest, CYCLE.shortest].map((periods) => 1 / (periods * checked.period));
  if (frequency >= lowest * (1 - 1e-9) && frequency <= highest * (1 + 1e-9))
    return isInverter(checked) ? new FieldOrientedControl(checked, frequency) : tuned(checked, frequency);
  const range = `from ${short(lowest)} to ${short(highest)} Hz`;
  throw new InputError(
    options.frequency === undefined
      ? `give the carrier a frequency ${range}: the expert switches at only ${short(frequency)} Hz at the nominal point`
      : `the carrier's frequency must be ${range}, not ${short(frequency)} Hz: its cycle takes ${CYCLE.shortest} to ${CYCLE.longest} control periods. For another, change the period`,
  );
}
