// The steady band that the spec allows, and whether the circuit can keep to it across its ranges.

import { type Build, type Scale, short } from "../../model/model.js";
import { limitOf } from "../../spec/check.js";
import { absolute, DEFAULT_SPEC, WIDEST } from "../../spec/spec.js";
import { type Converter, rolesOf } from "./converter.js";
import { outputRipple, type Point, unreachable } from "./floors.js";
import { describePoint, loadAt } from "./operating-point.js";
import { atSetPoint } from "./set-point.js";
import { mayHold, tightestBand } from "./tightest-band.js";

/** The steady band at an operating point, and the half of the ripple that lies on each side, in V. */
export function bandAt(
  converter: Converter,
  at: Point,
  { scale, esr }: Build,
): { limit: number; widenedTo?: number; floor: number } {
  const { spec, vref } = converter;
  const ripple = outputRipple(converter, at, scale, esr);
  const [usual, widest] = [DEFAULT_SPEC.band, WIDEST.band].map((share) => absolute(share, vref));
  // A finite set of modes makes uneven patterns, whose ripple may lie all on one side of the mean.
  const needed = ripple + absolute(DEFAULT_SPEC.meanError, vref);
  return {
    ...limitOf(spec?.band && absolute(spec.band, vref), { usual, needed, widest }),
    floor: ripple / 2,
  };
}

/** The narrowest band jumps about with the duty cycle, so the range of vin is cut into many parts. */
const PARTS = 60;
/**
 * A real controller knows neither the true components nor the far future. A remedy brings the narrowest band down
 * to this share of the limit, and further where a constant power makes the circuit unstable.
 */
const ROOM = { stable: 0.4, unstable: 0.25 };
const isUnstable = ({ ranges }: Converter): boolean => (ranges.P?.[1] ?? 0) > 0;
/** Each remedy that is tried is this much stronger than the last, up to the strongest. */
const REMEDY = { step: 1.1, strongest: 100 };

interface Place {
  at: Required<Point>;
  scale: Scale;
}

/** Each vin under the lightest and the heaviest load, with the least components, which make the most ripple. */
function placesOf(converter: Converter): Place[] {
  const { vin, R, P, components: tolerance } = converter.ranges;
  const scale = Object.fromEntries(Object.keys(converter.components).map((name) => [name, 1 - tolerance]));
  const inputs = new Set(
    Array.from({ length: PARTS + 1 }, (_, k) => vin[0] + ((vin[1] - vin[0]) * k) / PARTS),
  );
  return [...inputs]
    .flatMap((vin) =>
      [0, 1].map((end) => {
        const load = { vin, conductance: 1 / R[1 - end], power: P?.[end] ?? 0 };
        return { at: { ...load, io: loadAt(converter, { ...load, sink: 0 }) }, scale };
      }),
    )
    .filter(({ at }) => !unreachable(converter, at));
}

/** The first of ever stronger changes that leaves a controller room at every place. */
function remedied(
  converter: Converter,
  places: Place[],
  change: (factor: number) => Converter,
): Converter | undefined {
  const { spec, vref } = converter;
  const band =
    absolute(spec?.band ?? DEFAULT_SPEC.band, vref) * ROOM[isUnstable(converter) ? "unstable" : "stable"];
  for (let factor = REMEDY.step; factor < REMEDY.strongest; factor *= REMEDY.step) {
    const changed = change(factor);
    if (places.every(({ at, scale }) => mayHold(changed, at, scale, band))) return changed;
  }
  return undefined;
}

const twoDigits = (value: number): number => Number(value.toPrecision(2));

function remedies(converter: Converter, places: Place[]): string[] {
  const { components, period, states } = converter;
  const [name] = states[rolesOf(converter).output].storage;
  const larger = remedied(converter, places, (factor) => ({
    ...converter,
    components: { ...components, [name]: twoDigits(components[name] * factor) },
  }));
  const quicker = remedied(converter, places, (factor) => ({
    ...converter,
    period: twoDigits(period / factor),
  }));
  return [
    larger ? `Raise ${name} to about ${short(1e6 * larger.components[name])} µF` : "Add output capacitance",
    `shorten the period${quicker ? ` to about ${short(1e6 * quicker.period)} µs` : ""}`,
  ];
}

interface Fault extends Place {
  /** The narrowest band there, in V. */
  floor: number;
  /** The limit there, and the set-point if that is an input. */
  limit: number;
  vref?: number;
  words: string;
}

function findFault(converter: Converter, vref?: number): Fault | undefined {
  const places = placesOf(converter);
  const [worst] = places
    .flatMap(({ at, scale }) => {
      const { limit } = bandAt(converter, at, { scale, esr: 0 });
      const floor = tightestBand(converter, at, scale, limit);
      return floor ? { at, scale, floor, limit } : [];
    })
    .sort((a, b) => b.floor / b.limit - a.floor / a.limit);
  if (!worst) return undefined;
  const tolerance = converter.ranges.components;
  const parts = tolerance > 0 ? `, with the components ${short(100 * tolerance)}% low` : "";
  const words =
    `At ${describePoint({ ...worst.at, sink: 0, direct: vref })}${parts}, no switching sequence holds the output within ` +
    `±${short(worst.floor)} V, and the spec allows ±${short(worst.limit)} V. ` +
    remedies(converter, places).join(" or ");
  return { ...worst, vref, words };
}

/** A tuning asks about the same circuit thousands of times. */
let last: { circuit: string; fault?: Fault } | undefined;

/** Where in its ranges no controller keeps a circuit of two states in its band, if there is such a place. */
export function bandFault(converter: Converter): Fault | undefined {
  if (converter.states.length !== 2) return undefined;
  const circuit = JSON.stringify({ ...converter, weights: undefined, outerLoop: undefined });
  if (last?.circuit !== circuit) {
    const faults = (converter.ranges.vref ?? [undefined]).flatMap(
      (vref) => findFault(atSetPoint(converter, vref), vref) ?? [],
    );
    last = { circuit, fault: faults.sort((a, b) => b.floor / b.limit - a.floor / a.limit)[0] };
  }
  return last.fault;
}

/** That fault and its remedy, unless a stable circuit's output strayed by more volts than it explains. */
export function circuitFaultOf(converter: Converter, strayed: number): string | undefined {
  const fault = bandFault(converter);
  return fault && (isUnstable(converter) || strayed * ROOM.stable <= fault.floor) ? fault.words : undefined;
}
