import { varyingConditions } from "../describe/conditions.js";
import { type AnyConverter, isInverter, modelOf } from "../describe/converter.js";
import { bandFault } from "../describe/dc/band.js";
import type { Episode } from "../run/episode.js";
import { profileThrough } from "../run/scenarios.js";

/** Each corner of `count` ranges, as a bit a range, with one step between neighbours. A square is gone round both ways. */
function cornersInTurn(count: number): number[] {
  const round = Array.from({ length: 2 ** count }, (_, i) => i ^ (i >> 1));
  return [...round, 0, ...(count === 2 ? round.toReversed() : [])];
}

/** The episodes that hold a controller to the spec across the ranges. Nothing in them is random. */
export function specEpisodes(converter: AnyConverter): Episode[] {
  const { settlingSteps, steadySteps, period } = modelOf(converter);
  const hold = (settlingSteps() + 2 * steadySteps) * period;
  const conditions = varyingConditions(converter);
  const corners = cornersInTurn(conditions.length).map((bits) =>
    Object.fromEntries(
      conditions.map(({ name, range }, i) => [name, range[(bits >> (conditions.length - 1 - i)) & 1]]),
    ),
  );
  const episode = (name: string, points: Record<string, number>[]): Episode => ({
    name,
    duration: points.length * hold,
    profile: profileThrough(converter, points, hold),
  });
  const parts = Object.keys(converter.components);
  const inductors = isInverter(converter)
    ? parts.filter((name) => /^L/i.test(name))
    : converter.states.flatMap(({ unit, storage }) => (unit === "A" ? storage : []));
  const others = isInverter(converter) && !parts.some((name) => /^C/i.test(name)) ? "R" : "C";
  const ends = { low: 1 - converter.ranges.components, high: 1 + converter.ranges.components };
  const offNominal = Object.entries(ends).flatMap(([ofInductors, L]) =>
    Object.entries(ends).map(([ofOthers, C]) => ({
      ...episode(`L ${ofInductors}, ${others} ${ofOthers}`, corners),
      scale: Object.fromEntries(parts.map((name) => [name, inductors.includes(name) ? L : C])),
    })),
  );
  // It may lie between the corners, where a tour of those alone would pass a circuit that cannot meet its spec.
  const fault = isInverter(converter) ? undefined : bandFault(converter);
  const hardest = fault && { vin: fault.at.vin, R: 1 / fault.at.conductance, P: fault.at.power };
  return [
    episode("nominal", [{}]),
    episode("corners", corners),
    ...(converter.ranges.components > 0 ? offNominal : []),
    ...(hardest ? [{ ...episode("the circuit's hardest point", [hardest]), scale: fault.scale }] : []),
  ];
}
