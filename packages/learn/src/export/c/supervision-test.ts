// The part of the self-test that provokes each trip, and moves the set-point.
import { LIMITS } from "@fcsmpc/core-as";
import { blockOf, type Model } from "@fcsmpc/expert/internal";
import type { Dialect } from "./dialect.js";
import { literalOf } from "./text.js";

/** A provoking input lies this share beyond its level. */
const BEYOND = 0.01;

const tripsOf = ({ blocks }: Model) => blocks.filter((block) => block.kind === "trip");

/** `row` has a value for each of the `signals`. */
export const isTripped = (model: Model, signals: readonly string[], row: readonly number[]): boolean =>
  tripsOf(model).some(({ inputs, settings: { lowest, highest } }) => {
    const value = row[signals.indexOf(String(inputs.measured))];
    return value < lowest || value > highest;
  });

/** `step` is a call of the step on the array `m` of the `signals`. The first row of `measured` trips nothing. */
export function supervisionCheck(
  model: Model,
  { suffix, types, encode }: Dialect,
  signals: readonly string[],
  step: string,
): string[] {
  const literal = (value: number): string => literalOf(types.value)(encode(value));
  const trips = tripsOf(model).flatMap(({ inputs, settings: { lowest, highest }, fault, latches }) => {
    const place = signals.indexOf(String(inputs.measured));
    return [lowest - BEYOND * Math.abs(lowest), highest + BEYOND * Math.abs(highest)]
      .filter((value) => Math.abs(value) < LIMITS.feature)
      .flatMap((value) => [
        `$_reset(&state); /* ${fault} */`,
        `m[${place}] = ${literal(value)};`,
        `failures += ${step} != $_FAULT;`,
        `m[${place}] = measured[0][${place}];`,
        `failures += ${step} ${latches ? "!=" : "=="} $_FAULT;`,
      ]);
  });
  const ramp = blockOf(model, "ramp");
  const { lowest = 0, highest = 0 } = ramp?.settings ?? {};
  const output = signals.indexOf(String(ramp?.inputs.measured));
  // From an output that is there already, the reference is on the set-point at once.
  const setPoints = (
    typeof ramp?.inputs.setPoint === "string"
      ? [
          [lowest / 2, lowest],
          [2 * highest, highest],
        ]
      : []
  ).flatMap(([asked, held]) => [
    "$_reset(&state);",
    `$_set_reference${suffix}(&state, ${literal(asked)});`,
    `m[${output}] = ${literal(held)};`,
    `failures += ${step} == $_FAULT;`,
    `failures += state.vref < ${literal(0.999 * held)} || state.vref > ${literal(1.001 * held)};`,
  ]);
  if (trips.length + setPoints.length === 0) return [];
  return [
    "/* Each trip must act and latch as the header says, and a set-point must keep to its range. */",
    "{",
    `  ${types.value} m[${signals.length}];`,
    `  for (i = 0; i < ${signals.length}; i++) m[i] = measured[0][i];`,
    ...[...trips, ...setPoints].map((line) => `  ${line}`),
    "}",
  ];
}
