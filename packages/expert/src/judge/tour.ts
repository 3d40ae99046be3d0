import { type AnyConverter, modelOf, varyingConditions } from "../describe/converter.js";
import { cornersOf, unpluggings } from "../model/conditions.js";
import type { Episode } from "../run/episode.js";
import { profileThrough } from "../run/scenarios.js";

/** As a verdict names these cases. */
export const TOUR = "the tour of the ranges' corners";

/** Each corner of `count` ranges, as a bit a range, with one step between neighbours. A square is gone round both ways. */
function cornersInTurn(count: number): number[] {
  const round = Array.from({ length: 2 ** count }, (_, i) => i ^ (i >> 1));
  return [...round, 0, ...(count === 2 ? round.toReversed() : [])];
}

/** The episodes that hold a controller to the spec across the ranges. Nothing in them is random. */
export function specEpisodes(converter: AnyConverter): Episode[] {
  const {
    settlingSteps,
    steadySteps,
    period,
    components,
    hardestPoint,
    innerPoints = [],
    shaft,
    slewSteps,
    layout,
    diodes,
    conditions: all,
  } = modelOf(converter);
  const holdOf = (isCold: boolean): number =>
    (slewSteps(isCold) + settlingSteps(isCold) + 2 * steadySteps) * period;
  const hold = holdOf(false);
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
  const others = components.some(({ unit }) => unit === "F") ? "C" : "R";
  const ends = { low: 1 - converter.ranges.components, high: 1 + converter.ranges.components };
  const offNominal = Object.entries(ends).flatMap(([ofInductors, L]) =>
    Object.entries(ends).map(([ofOthers, C]) => ({
      ...episode(`L ${ofInductors}, ${others} ${ofOthers}`, corners),
      scale: Object.fromEntries(components.map(({ name, unit }) => [name, unit === "H" ? L : C])),
    })),
  );
  // Behind a diode the output keeps any overshoot, which the most inductance and the least capacitance make largest.
  const { scale } = offNominal[2];
  const withNoLoad = ({ loaded, unloaded }: ReturnType<typeof unpluggings>[number]): Episode[] => [
    { ...episode("unplugged, L high, C low", [loaded, unloaded, unloaded]), scale },
    {
      ...episode("started from empty", [unloaded]),
      start: "cold",
      duration: holdOf(true),
    },
  ];
  // The least inductance lets the most current in, and the largest capacitance makes the slowest loop.
  const starts =
    layout.vref !== undefined || shaft
      ? cornersOf(conditions).map(
          (corner): Episode => ({
            ...episode("start-up", [corner]),
            duration: holdOf(true),
            start: "cold",
            scale: offNominal[1].scale,
          }),
        )
      : [];
  // It may lie between the corners, where a tour of those alone would pass a circuit that cannot meet its spec.
  const hardest = hardestPoint?.();
  return [
    episode("nominal", [{}]),
    episode("corners", corners),
    ...(converter.ranges.components > 0 ? offNominal : []),
    ...starts,
    ...(innerPoints.length > 0 ? [episode("standstill and base speed", innerPoints)] : []),
    ...(hardest
      ? [{ ...episode("the circuit's hardest point", [hardest.point]), scale: hardest.scale }]
      : []),
    ...(diodes?.length ? unpluggings(all).flatMap(withNoLoad) : []),
  ];
}
