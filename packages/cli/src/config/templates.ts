// The commented configs that `init` writes.

import {
  type Converter,
  defineConverter,
  type Interval,
  type Inverter,
  type NetlistRoles,
} from "@fcsmpc/expert";
import { conditionsOf, EXAMPLE_DRIVES, modelOf, short } from "@fcsmpc/expert/internal";
import { stringify } from "yaml";
import { CONFIG_VERSION } from "./schema.js";
import { supervisionFor } from "./supervision.js";

export const SCHEMA_FILE = "fcsmpc.schema.json";

export function withPrefix(value: number, unit: string): string {
  const [scale, prefix] = value >= 1 ? [1, ""] : value >= 1e-3 ? [1e3, "m"] : [1e6, "u"];
  return `${Number((value * scale).toPrecision(6))} ${prefix}${unit}`;
}

export const frequencyOf = (period: number): string => `${short(1e-3 / period)} kHz`;

const PREAMBLE = `# yaml-language-server: $schema=./${SCHEMA_FILE}
# Write quantities as you would say them: 1mH, 50 µF, 50u, 2e-5, 36 ohm.
version: ${CONFIG_VERSION}`;

const heading = (name: string, guide: string): string => `${PREAMBLE}
converter: ${name} # the built-in topology; docs/${guide}.md shows how to write your own`;

const commented = (record: object, show: (value: never) => string = String): string =>
  Object.entries(record)
    .map(([key, value]) => `#   ${key}: ${show(value as never)}`)
    .join("\n");

const ending = (
  recipe = "fast # or paper, or changes such as { hidden: [16], epochs: 200 }",
): string => `# For real hardware, add "preset: hardware": losses, dead time, sensor errors and delay.

recipe: ${recipe}
seed: 1
`;

export function inverterTemplate(inverter: Inverter): string {
  const { name, bridge, period, components, ranges, limits, weights, expertDefaults, spec } = inverter;
  const { components: tolerance, ...intervals } = ranges;
  const list = (ends: Interval): string => `[${ends.join(", ")}]`;
  const parts = Object.entries(components).map(
    ([part, value]) => `  ${part}: ${withPrefix(value, { L: "H", C: "F" }[part[0]] ?? "ohm")}`,
  );
  const nominal = conditionsOf(inverter).map((each) => `  ${each.name}: ${each.nominal} ${each.unit}`);
  return `${heading(name, "three-phase")}

bridge: ${bridge}
period: ${withPrefix(period, "s")} # the control period
components:
${parts.join("\n")}
nominal: # iref and vg are peak values of a phase; irefQ is the reactive current
${nominal.join("\n")}

# What follows is derived from the values above. Uncomment a setting to fix it instead.
# ranges: # what training and scenarios draw from
${commented(intervals, list)}
#   components: ${100 * tolerance}%
# limits: # of each phase of the bridge's current
${commented(limits, list)}
# weights: # of each state's squared error in the cost
${commented(weights)}
# expert:
${commented(expertDefaults)}

# The DC link and the grid are ideal. docs/grid.md adds a floating midpoint, a weak grid and harmonics.

# What the inverter must achieve. The ceiling on the switching frequency binds once you set it.
# spec:
${commented({ thd: "5%", fundamental: "3%", ...spec, switchingFrequency: "2 kHz" })}

${ending("{ symmetry: true } # learns one sector of 60°; add changes such as name: best or hidden: [16]")}`;
}

const MACHINE_NOTES: Record<string, string> = {
  Rs: "of one phase of the star",
  Rr: "the rotor's values are referred to the stator",
  Lls: "the leakages",
  flux: "as the peak value of a phase: the magnet's, or the set-point of the rotor's",
};

export function driveTemplate(type: keyof typeof EXAMPLE_DRIVES): string {
  const { bridge, period, machine, nominal } = EXAMPLE_DRIVES[type];
  const { ranges, limits, expertDefaults } = defineConverter(EXAMPLE_DRIVES[type]);
  const lines = (record: object): string =>
    Object.entries(record)
      .map(([key, value]) => `  ${key}: ${value}${key in MACHINE_NOTES ? ` # ${MACHINE_NOTES[key]}` : ""}`)
      .join("\n");
  return `${PREAMBLE}

bridge: ${bridge} # or three-level
period: ${period} # the control period
machine: # docs/drives.md says how to read a data sheet
${lines(machine)}
  # inertia: 0.05 # in kg·m². With it, speed is the set-point of a speed loop, and torque is the load
nominal: # speed is that of the shaft
${lines(nominal)}

# What follows is derived from the values above. Uncomment a setting to fix it instead.
# ranges: # what training and scenarios draw from, as far as the voltage and the current reach
#   vin: [${ranges.vin?.join(" V, ")} V]
#   torque: [-${nominal.torque}, ${nominal.torque}]
#   speed: [-${nominal.speed}, ${nominal.speed}]
# limits: # of each phase
#   current: [${limits.current.join(" A, ")} A]
# expert:
${commented(expertDefaults)}

# What the drive must achieve. The ceiling on the switching frequency binds once you set it.
# spec:
${commented({ torque: "5% # of the rated one, for the error of the mean", torqueRipple: "10% # rms", thd: "10% # of the rated current", switchingFrequency: "5 kHz" })}

${ending("fast # or best, or changes such as { hidden: [8] }")}`;
}

export function template(converter: Converter): string {
  const { name, period, components, states, vref, nominal } = converter;
  const parts = states.flatMap(({ storage, unit }) =>
    storage.map((part) => `  ${part}: ${withPrefix(components[part], unit === "A" ? "H" : "F")}`),
  );
  return `${heading(name, "circuits")}

period: ${withPrefix(period, "s")} # the control period
components:
${parts.join("\n")}
vref: ${vref} V
nominal:
  vin: ${nominal.vin} V
  R: ${nominal.R} ohm

${derivedSettings(converter)}`;
}

/** `file` is the netlist's path from the config, and `switchingPeriod` that of its own gate signals. */
export function netlistTemplate(
  converter: Converter,
  file: string,
  { input, load, pairs }: NetlistRoles,
  switchingPeriod?: number,
): string {
  const inline = (value: unknown): string =>
    stringify(value, { collectionStyle: "flow", lineWidth: 0 }).trim();
  return `${PREAMBLE}

netlist: # it gives the components, the modes, and the nominal input and load
  file: ${inline(file)}
  input: ${inline(input)}
  load: ${inline(load)} # vo is across it
  pairs: # a gate at 1 closes the first, and at 0 the second
${Object.entries(pairs)
  .map(([gate, pair]) => `    ${gate}: ${inline(pair)}`)
  .join("\n")}
period: ${withPrefix(converter.period, "s")} # the control period
vref: ${converter.vref} V

${derivedSettings(converter, switchingPeriod)}`;
}

function supervision(converter: Converter): string {
  const { softStart, protection } = supervisionFor(converter);
  return `# These suit the values above and the ranges below. Change them with those, and check them against your parts' ratings.
softStart: ${withPrefix(softStart, "s")} # the time in which the reference ramps up to vref
protection: # the controller asks for all gates off
  overVoltage: ${protection.overVoltage} V # of vo, until a reset
  underVoltage: ${protection.underVoltage} V # of vin, while it lasts
  overCurrent: ${protection.overCurrent} A # in either direction, until a reset`;
}

function derivedSettings(converter: Converter, switchingPeriod = 2 * converter.period): string {
  const { kind, vref, ranges, limits, outerLoop, weights } = converter;
  const signal = modelOf(converter).limits.find(({ key }) => key === "current")?.signal ?? "";
  // A boost must stay above its input, and any other may go lower.
  const lowest = kind === "boost" ? (vref + Math.min(vref, 1.1 * ranges.vin[1])) / 2 : 0.7 * vref;
  const interval = (ends: Interval, unit: string): string =>
    `[${ends.map((end) => `${end} ${unit}`).join(", ")}]`;
  return `${supervision(converter)}

# What follows is derived from the values above. Uncomment a setting to fix it instead.
# ranges: # what training and scenarios draw from
#   vin: ${interval(ranges.vin, "V")}
#   R: ${interval(ranges.R, "ohm")}
#   components: ${100 * ranges.components}%
#   vref: ${interval([Number(lowest.toPrecision(3)), vref], "V")} # an example: with this, the firmware can change the set-point
# limits:
#   iref: ${interval(limits.iref, "A")} # the outer loop's clamp
#   current: ${interval(limits.current, "A")} # the safe interval${signal.startsWith("-") ? ` of ${signal}` : ""}
# outerLoop:
#   kp: ${outerLoop.kp} # A/V
#   ki: ${outerLoop.ki} # A/(V·s)
#   feedforward: ${outerLoop.feedforward}
# weights: # of each state's squared error in the cost
${commented(weights)}

# What the converter must achieve. The first four show their defaults; the others bind once you set them.
# spec:
#   band: 3% # of vref, for vo in steady state; or in volts
#   meanError: 1%
#   balance: 5% # of a cell, for each capacitor's mean
#   startup: 5% # of vref, for the overshoot of a soft start
#   excursion: 50% # of vref, after a step
#   settling: 20 ms
#   switchingFrequency: ${frequencyOf(switchingPeriod)}

expert:
  horizon: 5
  beamWidth: 15

${ending()}`;
}
