// A default range must not refuse a design that works at its nominal point.
import type { Interval } from "@fcsmpc/core-as";
import { equationsOf } from "./equations.js";
import type { Inverter } from "./inverter.js";
import { cornersOf, leastLink, phasorsAt } from "./operating-point.js";

type Ranges = Inverter["ranges"];

/** Those that only bound the voltage. The rated current stays. */
const NARROWED = ["vin", "vg", "irefQ"] as const;
/** The share of vin that a narrowed corner may need. The rest is for the components' errors, the losses and the control. */
const USABLE = 0.97;
const STEPS = 20;

/** The ranges, with the ends that are not `given` drawn in as far as the DC link needs. */
export function narrowedRanges(draft: Inverter, given: object = {}): Ranges {
  const equations = equationsOf(draft);
  const needOf = (ranges: Ranges): number =>
    Math.max(
      ...cornersOf({ ...draft, ranges }).map(
        (corner) => leastLink(phasorsAt(draft, equations, corner)) / corner.vin,
      ),
    );
  const need = needOf(draft.ranges);
  if (need <= 1) return draft.ranges;
  function moved(ends: readonly [(typeof NARROWED)[number], number][], share: number): Ranges {
    const ranges = { ...draft.ranges };
    for (const [name, end] of ends) {
      const [range, nominal] = [ranges[name] as Interval, draft.nominal[name] ?? 0];
      const value = share === 0 ? nominal : Number((nominal + share * (range[end] - nominal)).toPrecision(4));
      ranges[name] = end === 0 ? [value, range[1]] : [range[0], value];
    }
    return ranges;
  }
  const atFault = NARROWED.filter((name) => draft.ranges[name] && !(name in given))
    .flatMap((name) => [0, 1].map((end): [typeof name, number] => [name, end]))
    .filter((end) => needOf(moved([end], 0)) < need);
  const least = needOf(moved(atFault, 0));
  if (least > 1) return draft.ranges;
  const shares = Array.from({ length: STEPS }, (_, step) => 1 - step / STEPS);
  return moved(
    atFault,
    shares.find((share) => needOf(moved(atFault, share)) <= Math.max(USABLE, least)) ?? 0,
  );
}
