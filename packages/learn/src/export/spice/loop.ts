// A DC-DC converter's own circuit around the controller's subcircuit, through two steps of its load.
import type { Converter, Episode } from "@fcsmpc/expert";
import { modelOf, NO_LOAD, profileThrough, rolesOf } from "@fcsmpc/expert/internal";
import { literal } from "./expression.js";
import { conditionsOfRun } from "./netlist.js";
import { type DcWiring, type Drive, deviceModels, forgivingOptions, timeText } from "./parts.js";
import { remarks } from "./sheet.js";
import { faultNode, pinsOf } from "./subcircuit.js";

/** Of each load. */
const PERIODS = 1000;

const STRETCHES = ["light", "heavy", "released"];

/** Behind a diode the load is unplugged at last, whatever the ranges say, as in the verdict. */
function loadSteps(converter: Converter): Episode {
  const { ranges, period } = converter;
  const light = { R: ranges.R[1], P: ranges.P?.[0] ?? 0 };
  const heavy = { R: ranges.R[0], P: ranges.P?.[1] ?? 0 };
  const released = modelOf(converter).diodes?.length ? { R: NO_LOAD, P: 0 } : light;
  return {
    duration: STRETCHES.length * PERIODS * period,
    profile: profileThrough(converter, [light, heavy, released], PERIODS * period),
  };
}

/** A device follows its pair's gate. It closes only once an RC behind that has risen halfway, which takes the dead time. */
function driveBy({ modes }: Converter, gates: readonly string[], deadTime: number): Drive {
  return (node, conducts) => {
    const follows = (k: number, level: number): boolean =>
      modes.every((mode, i) => conducts(i) === (mode.gates[k] === level));
    const k = gates.findIndex((_, k) => follows(k, 1) || follows(k, 0));
    const level = follows(k, 1) ? `v(${gates[k]})` : `1 - v(${gates[k]})`;
    if (deadTime === 0) return [`B${node} ${node} 0 V=${level}`];
    return [
      `Bearly_${node} early_${node} 0 V=${level}`,
      `Rlate_${node} early_${node} late_${node} 1000`,
      `Clate_${node} late_${node} 0 ${literal(deadTime / Math.LN2 / 1000)}`,
      `B${node} ${node} 0 V=min(v(early_${node}), v(late_${node}))`,
    ];
  };
}

export function loopOf(converter: Converter, wiring: DcWiring, prefix: string): string[] {
  const { period } = converter;
  const { inputs, gates } = pinsOf(converter);
  const run = conditionsOfRun(converter, loadSteps(converter), STRETCHES.length * PERIODS);
  const bench = { ...run, drive: driveBy(converter, gates, run.effects.deadTime) };
  const { elements, measured } = wiring(bench);
  const [vo, fault] = [`v(${inputs[rolesOf(converter).output]})`, faultNode(converter, prefix)];
  const at = (stretches: number): number => timeText(stretches * PERIODS * period);
  // It ends a period early, as the next step begins just before its time.
  const measure = (what: string, from: number, to: number): string =>
    `.meas tran ${what} ${vo} FROM=${at(from)} TO=${at(to - 1 / PERIODS)}`;
  return [
    ...remarks([
      `The circuit starts in steady state at the nominal vin, and the controller from its reset. Each load lasts ${PERIODS} periods:`,
      "the lightest, the heaviest, and the lightest again, or behind a diode none. The sensors are exact.",
      "For each load it measures the output's dip and peak, and its lowest and highest value in the last quarter.",
    ]),
    `.include ${prefix}_policy.lib`,
    ...deviceModels(bench, Boolean(modelOf(converter).diodes?.length)),
    ...elements,
    ...inputs.map((pin, i) => `B${pin} ${pin} 0 V=${measured[i]}`),
    `Xcontroller ${[...inputs, ...gates].join(" ")} ${prefix}_policy`,
    forgivingOptions("1e-3"),
    `.tran ${period} ${at(STRETCHES.length)} 0 ${literal(period / 10)} uic`,
    ...STRETCHES.flatMap((name, i) => [
      measure(`${name}_dip MIN`, i, i + 1),
      measure(`${name}_peak MAX`, i, i + 1),
      measure(`${name}_lowest MIN`, i + 0.75, i + 1),
      measure(`${name}_highest MAX`, i + 0.75, i + 1),
    ]),
    ...(fault ? [`.meas tran tripped MAX v(${fault})`] : []),
    ".end",
  ];
}
