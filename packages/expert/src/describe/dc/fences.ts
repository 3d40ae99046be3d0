import { FENCE_SLACK, type Fence } from "../../model/fence.js";
import { type Converter, rolesOf, stateNames } from "./converter.js";
import { coefficientsOf, targetsOf } from "./matrices.js";

/** Each flying capacitor's voltage lies above that of the one below it, or 0, and below that of the one above it, or its rail. */
export function clampFences(converter: Converter): Fence[] {
  const names = [...stateNames(converter), "iref", "vin"];
  const n = converter.states.length;
  function isBypassed(index: number): boolean {
    const carries = converter.modes.map((mode) =>
      converter.states.some(({ unit }, i) => unit === "A" && coefficientsOf(converter, mode)[index][i] !== 0),
    );
    return carries.includes(true) && carries.includes(false);
  }
  // A flying capacitor holds a part of a rail, and some modes bypass it. A filter's or a SEPIC's always carries a current.
  const inner = targetsOf(converter)
    .map((target, index) => ({ ...target, index }))
    .filter(({ index, constant, perVin }) => {
      const share = constant / converter.vref + perVin;
      return converter.states[index].unit === "V" && share > 0 && share < 1 && isBypassed(index);
    });
  const ladders = [
    [
      ...inner
        .filter(({ perVin }) => perVin === 0)
        .sort((a, b) => a.constant - b.constant)
        .map(({ index }) => index),
      rolesOf(converter).output,
    ],
    [
      ...inner
        .filter(({ perVin }) => perVin !== 0)
        .sort((a, b) => a.perVin - b.perVin)
        .map(({ index }) => index),
      n + 1,
    ],
  ];
  const shared = { from: "model" as const, bound: FENCE_SLACK * converter.vref };
  return ladders
    .filter((ladder) => ladder.length > 1)
    .flatMap((ladder) =>
      ladder.map((index, rung) =>
        rung === 0
          ? { ...shared, condition: `${names[index]} below 0`, below: index }
          : {
              ...shared,
              condition: `${names[ladder[rung - 1]]} above ${names[index]}`,
              above: ladder[rung - 1],
              below: index,
            },
      ),
    );
}
