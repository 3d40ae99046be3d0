// Ideal carrier PWM, the baseline that an inverter's expert is held against: min-max injection, in open loop and in
// steady state at the nominal point, with switching instants that no control period rounds.
import { InputError, requireInteger } from "@fcsmpc/core-as";
import { type Complex, magnitude, negated, plus, times, ZERO } from "../../math/complex.js";
import { unitVector } from "../../math/rotation.js";
import { bridgeOf, PHASES } from "./bridge.js";
import { equationsOf, steadyState, withGrid } from "./equations.js";
import { type Inverter, outputOf } from "./inverter.js";
import { phasorsAt, pointOf, unreachable } from "./operating-point.js";

/** A triangle that is locked to the fundamental. Three levels have two, one above the other and in phase. */
export interface Carrier {
  /** Its periods in a cycle of the fundamental. */
  pulses: number;
  /** Natural sampling compares the sine itself. Regular sampling holds it for each half of the carrier's period. */
  sampling: "natural" | "regular";
  /** How far a trough comes after the peak of phase a's voltage, as a share of the carrier's period. */
  shift: number;
}

/** As the metrics of the same names. */
export interface PwmMetrics {
  thdPercent: number;
  fundamentalErrorPercent: number;
  deviceFreq: number;
}

/** With fewer, a reference could cross one slope of the carrier twice. The time grows with the square of the number. */
export const PULSES = { least: 6, most: 400 };
/** Behind one inductor, the harmonics beyond so many times the carrier's hold under a thousandth of the distortion. */
const CARRIER_MULTIPLES = 12;
/** A harmonic below this share of vin is the rounding of one that symmetry cancels. */
const NEGLIGIBLE = 1e-9;

/** The bridge's voltage over a cycle, in units of vin: its step at each change of a gate, and its mean. */
interface Pattern {
  edges: { angle: number; step: Complex }[];
  mean: Complex;
}

const along = (vector: Complex, axis: Complex): number => vector[0] * axis[0] + vector[1] * axis[1];
const conjugate = ([re, im]: Complex): Complex => [re, 0 - im];

/** `demand` is the voltage's phasor in units of vin, and `steps` the number of carriers. */
function patternOf(demand: Complex, steps: number, { pulses, sampling, shift }: Carrier): Pattern {
  const angleAt = (slope: number, share: number): number => (Math.PI * (slope + share + 2 * shift)) / pulses;
  /** How far a phase's reference lies above the lowest carrier, in levels, at a share of one of its slopes. */
  function lead(phase: number, slope: number, share: number): number {
    const vector = times(demand, unitVector(angleAt(slope, sampling === "natural" ? share : 0.5)));
    const sines = PHASES.map((axis) => along(vector, axis));
    const reference = sines[phase] - (Math.max(...sines) + Math.min(...sines)) / 2;
    return steps * (reference + 0.5) - (slope % 2 === 0 ? share : 1 - share);
  }
  const edges: Pattern["edges"] = [];
  let mean = ZERO;
  for (const [phase, axis] of PHASES.entries())
    for (let gate = 0; gate < steps; gate++) {
      // The margin keeps a reference that only touches a carrier's tip from making a pulse of no width.
      const isOnAt = (slope: number, share: number): boolean =>
        lead(phase, slope, Math.min(Math.max(share, NEGLIGIBLE), 1 - NEGLIGIBLE)) > gate;
      const step = times(axis, [2 / (3 * steps), 0]);
      let isOn = isOnAt(2 * pulses - 1, 1);
      const toggle = (angle: number): void => {
        isOn = !isOn;
        edges.push({ angle, step: isOn ? step : negated(step) });
      };
      for (let slope = 0; slope < 2 * pulses; slope++) {
        if (isOnAt(slope, 0) !== isOn) toggle(angleAt(slope, 0));
        if (isOnAt(slope, 1) === isOn) continue;
        let share = 0;
        for (let width = 0.5; width > 1e-11; width /= 2)
          if (isOnAt(slope, share + width) === isOn) share += width;
        toggle(angleAt(slope, share));
      }
      if (isOn) mean = plus(mean, step);
    }
  // The voltage at the cycle's start, and each step for as long as it lasts. The steps add up to none.
  for (const { angle, step } of edges) mean = plus(mean, times(step, [-angle / (2 * Math.PI), 0]));
  return { edges, mean };
}

/** The phasors of the orders 1 to `count`, which turn forwards for a `sense` of 1 and backwards for −1. */
function harmonicsOf({ edges }: Pattern, count: number, sense: 1 | -1): Complex[] {
  const sums = new Float64Array(2 * count);
  for (const { angle, step } of edges) {
    const [cos, sin] = unitVector(-sense * angle);
    let [re, im] = step;
    for (let i = 0; i < 2 * count; i += 2) {
      const turned = re * cos - im * sin;
      im = re * sin + im * cos;
      re = turned;
      sums[i] += re;
      sums[i + 1] += im;
    }
  }
  return Array.from({ length: count }, (_, i) =>
    times([sums[2 * i], sums[2 * i + 1]], [0, -sense / (2 * Math.PI * (i + 1))]),
  );
}

/** Few pulses miss the fundamental that is asked for. A current loop would correct that, and so does this. */
function patternFor(amplitude: number, steps: number, carrier: Carrier): Pattern {
  let demand: Complex = [amplitude, 0];
  for (let round = 0; ; round++) {
    const pattern = patternOf(demand, steps, carrier);
    const miss = plus([amplitude, 0], negated(harmonicsOf(pattern, 1, 1)[0]));
    if (magnitude(miss) < 1e-6 || round === 8) return pattern;
    demand = plus(demand, miss);
  }
}

/**
 * What a carrier gives on this inverter. It is undefined if there is no steady state, as when the pattern has a mean
 * and the circuit no resistance.
 */
export function carrierPwm(inverter: Inverter): (carrier: Carrier) => PwmMetrics | undefined {
  const [equations, point, output] = [equationsOf(inverter), pointOf(inverter), outputOf(inverter)];
  const reason = unreachable(inverter, equations, point);
  if (reason) throw new InputError(`at the nominal point, ${reason}`);
  const { vin, frequency } = inverter.nominal;
  const { steps, switches } = bridgeOf(inverter.bridge);
  const { v, reference } = phasorsAt(inverter, equations, point);
  const amplitude = magnitude(v) / vin;
  // Time starts at the peak of phase a's voltage.
  const wanted = times(reference, times(conjugate(v), [1 / magnitude(v), 0]));

  const gains = new Map<number, Complex>();
  /** The output's phasor that a harmonic of the bridge's voltage causes. */
  function response(order: number, voltage: Complex): Complex {
    if (magnitude(voltage) < NEGLIGIBLE) return ZERO;
    const gain =
      gains.get(order) ??
      steadyState(
        withGrid(inverter, equations),
        2 * Math.PI * frequency * order,
        { index: -1, value: [vin, 0] },
        { conductance: point.conductance, output },
      ).states[output];
    gains.set(order, gain);
    return times(gain, voltage);
  }

  function metricsOf(pattern: Pattern, count: number): PwmMetrics {
    const [forwards, backwards] = ([1, -1] as const).map((sense) =>
      harmonicsOf(pattern, count, sense).map((voltage, i) =>
        response(sense * (i + 1), sense === 1 && i === 0 ? plus(voltage, [-amplitude, 0]) : voltage),
      ),
    );
    const [error, offset] = [forwards[0], response(0, pattern.mean)];
    forwards[0] = plus(wanted, error);
    const distortions = PHASES.map((axis) => {
      const [fundamental, ...rest] = forwards.map((phasor, i) => {
        const seen = plus(times(phasor, conjugate(axis)), times(conjugate(backwards[i]), axis));
        return along(seen, seen) / 2;
      });
      const mean = along(offset, axis);
      return Math.sqrt(rest.reduce((sum, square) => sum + square, mean * mean) / fundamental);
    });
    return {
      thdPercent: (100 * distortions.reduce((sum, each) => sum + each)) / PHASES.length,
      fundamentalErrorPercent: (100 * magnitude(error)) / magnitude(wanted),
      deviceFreq: (pattern.edges.length * frequency) / (2 * switches.length),
    };
  }

  return (carrier) => {
    requireInteger("the carrier's periods in a cycle", carrier.pulses, PULSES.least, PULSES.most);
    const pattern = patternFor(amplitude, steps, carrier);
    try {
      return metricsOf(pattern, CARRIER_MULTIPLES * carrier.pulses);
    } catch (error) {
      if (error instanceof InputError) return undefined;
      throw error;
    }
  };
}
