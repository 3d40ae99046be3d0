// A DC-DC converter's whole controller as one subcircuit.

import { SET_POINT } from "@fcsmpc/core-as/internal";
import type { Converter } from "@fcsmpc/expert";
import {
  dot,
  firstPoint,
  hintsOf,
  modelOf,
  profileThrough,
  ratesOf,
  rolesOf,
  sum,
} from "@fcsmpc/expert/internal";
import type { Policy } from "../../policy/policy.js";
import { isDelayed } from "../description.js";
import { drawBlocks } from "./blocks.js";
import { drawDecision } from "./decision.js";
import { greatest, isAbove, isIndex } from "./expression.js";
import { quoted, remarks, Sheet } from "./sheet.js";

const measuredOf = ({ states }: Converter): string[] => [...states.map(({ name }) => name), "vin", "io"];

/** A prefix keeps the user's names apart from ours. */
export const pinsOf = (converter: Converter): Record<"inputs" | "gates", string[]> => ({
  inputs: measuredOf(converter).map((name) => `in_${name}`),
  gates: converter.switches.map((name) => `gate_${name}`),
});

/** A gate drives a pair, and cannot open both devices. This mode lowers the currents fastest, as their diodes would. */
function restingMode(converter: Converter): number {
  const model = modelOf(converter);
  const profile = profileThrough(converter, [{}], 0);
  const nominal = model.steadyFeatures(firstPoint(converter, { profile }));
  const rises = ratesOf(model).map((rows) =>
    sum(
      converter.states.map(({ unit, target }, i) =>
        unit === "A" ? Math.sign(target.iref ?? 0) * dot(rows[i], nominal) : 0,
      ),
    ),
  );
  return rises.indexOf(Math.min(...rises));
}

/** The global node that shows a trip, if the converter has any. */
export const faultNode = (converter: Converter, prefix: string): string | undefined =>
  modelOf(converter).blocks.some(({ kind }) => kind === "trip") ? `${prefix}_fault` : undefined;

function usageOf(policy: Policy<Converter>, prefix: string): string[] {
  const { converter } = policy;
  const { period, modes, ranges } = converter;
  const [resting, fault] = [restingMode(converter), faultNode(converter, prefix)];
  return [
    `The pins are ${measuredOf(converter).join(", ")}, and then the gates ${converter.switches.join(", ")}. All refer to node 0.`,
    "An input takes 1 V for each volt or amp, and draws no current. A gate gives 0 or 1 V.",
    `${converter.states[rolesOf(converter).output].name} and io are taken as positive. If the output is below ground, give their magnitudes.`,
    `It samples at the start of each period of ${period} s, and sets the gates ${isDelayed(policy) ? "one period later" : "at once"}.`,
    "Each gate drives a complementary pair: add the dead time yourself.",
    ...hintsOf(converter).firmware().polarity,
    `Until the first sample${fault ? ", and while a trip acts" : ""}, the gates are those of mode ${resting}: ${modes[resting].gates.join(" ")}.`,
    ...(fault
      ? [`A trip also raises the global node ${fault} to 1 V: use that to turn ALL devices off.`]
      : []),
    ...(ranges.vref ? [`The parameter vref is the set-point, from ${ranges.vref.join(" to ")} V.`] : []),
  ];
}

export function subcircuitOf(policy: Policy<Converter>, prefix: string): string[] {
  const { converter, readsPreviousMode } = policy;
  const { period, modes, ranges, vref } = converter;
  const [model, pins, sheet] = [modelOf(converter), pinsOf(converter), new Sheet(period)];
  const [delayed, shown] = [isDelayed(policy), faultNode(converter, prefix)];

  sheet.remark("The samples");
  const inputs = measuredOf(converter).map((name, i) => [
    name,
    sheet.sampled(`x${i}`, `v(${pins.inputs[i]})`),
  ]);
  const { read, keep, fault } = drawBlocks(
    model.blocks,
    { ...Object.fromEntries(inputs), [SET_POINT]: "{vref}" },
    sheet,
  );

  const remembers = readsPreviousMode || delayed;
  if (remembers) sheet.remark("The previous mode");
  const last = remembers ? sheet.recalled("previous") : "0";
  const previous = remembers ? modes.map((_, i) => sheet.node(`was${i}`, isIndex(last, i))) : [];
  const mode = drawDecision(
    policy,
    { features: model.features.map(({ name }) => read(name)), previous },
    sheet,
  );
  if (remembers) keep("previous", mode);

  sheet.remark("The gates");
  // After a trip, no decision is waiting for the gates.
  const rests = fault && delayed ? greatest([fault, isAbove(sheet.recalled("paused"), "0.5")]) : fault;
  if (fault && delayed) sheet.store("paused", fault);
  const resting = modes[restingMode(converter)].gates;
  for (const [k, pin] of pins.gates.entries()) {
    // A hold starts at 0, so it keeps whether the gate has left its resting level.
    const others = modes.flatMap(({ gates }, i) =>
      gates[k] === resting[k] ? [] : isIndex(delayed ? last : mode, i),
    );
    const moved = sheet.decided(`moved${k}`, `${rests ? `(1 - ${rests})*` : ""}(${others.join(" + ") || 0})`);
    sheet.node(pin, resting[k] ? `1 - ${moved}` : moved);
  }
  // As a current, so that two instances may share the node.
  if (fault)
    sheet.lines.push(`Bshown 0 ${shown} I=${sheet.decided("tripped", fault)}`, `Rshown ${shown} 0 1`);

  return [
    ...remarks(usageOf(policy, prefix).map(quoted)),
    ...(shown ? [`.global ${shown}`] : []),
    `.subckt ${prefix}_policy ${[...pins.inputs, ...pins.gates].join(" ")}${ranges.vref ? ` params: vref=${vref}` : ""}`,
    ...sheet.lines,
    `.ends ${prefix}_policy`,
  ];
}
