import { dirname, join } from "node:path";
import {
  type AnyConverter,
  type Converter,
  converterNamed,
  fcTlbc,
  InputError,
  type Interval,
  type Inverter,
  isInverter,
} from "@fcsmpc/expert";
import { conditionsOf } from "@fcsmpc/expert/internal";
import { CONFIG_VERSION, configJsonSchema } from "../config/schema.js";
import { requireWritable, toJson, writeFile } from "../io/output.js";
import { print } from "../io/terminal.js";
import { shellWord } from "../io/wording.js";

const SCHEMA_FILE = "fcsmpc.schema.json";

function withPrefix(value: number, unit: string): string {
  const [scale, prefix] = value >= 1 ? [1, ""] : value >= 1e-3 ? [1e3, "m"] : [1e6, "u"];
  return `${Number((value * scale).toPrecision(6))} ${prefix}${unit}`;
}

const heading = (name: string, guide: string): string => `# yaml-language-server: $schema=./${SCHEMA_FILE}
# Write quantities as you would say them: 1mH, 50 µF, 50u, 2e-5, 36 ohm.
version: ${CONFIG_VERSION}
converter: ${name} # the built-in topology; docs/${guide}.md shows how to write your own`;

const commented = (record: object, show: (value: never) => string = String): string =>
  Object.entries(record)
    .map(([key, value]) => `#   ${key}: ${show(value as never)}`)
    .join("\n");

const ENDING = `# For real hardware, add "preset: hardware": losses, dead time, sensor errors and delay.

recipe: fast # or paper, or changes such as { hidden: [16], epochs: 200 }
seed: 1
`;

function inverterTemplate(inverter: Inverter): string {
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

# What the inverter must achieve. The ceiling on the switching frequency binds once you set it.
# spec:
${commented({ thd: "5%", fundamental: "3%", ...spec, switchingFrequency: "2 kHz" })}

${ENDING}`;
}

function template({
  name,
  period,
  components,
  states,
  vref,
  nominal,
  ranges,
  limits,
  outerLoop,
  weights,
}: Converter): string {
  const interval = (ends: Interval, unit: string): string =>
    `[${ends.map((end) => `${end} ${unit}`).join(", ")}]`;
  const parts = states.flatMap(({ storage, unit }) =>
    storage.map((part) => `  ${part}: ${withPrefix(components[part], unit === "A" ? "H" : "F")}`),
  );
  return `${heading(name, "your-converter")}

period: ${withPrefix(period, "s")} # the control period
components:
${parts.join("\n")}
vref: ${vref} V
nominal:
  vin: ${nominal.vin} V
  R: ${nominal.R} ohm

# What follows is derived from the values above. Uncomment a setting to fix it instead.
# ranges: # what training and scenarios draw from
#   vin: ${interval(ranges.vin, "V")}
#   R: ${interval(ranges.R, "ohm")}
#   components: ${100 * ranges.components}%
# limits:
#   iref: ${interval(limits.iref, "A")} # the outer loop's clamp
#   current: ${interval(limits.current, "A")} # the safe interval
# outerLoop:
#   kp: ${outerLoop.kp} # A/V
#   ki: ${outerLoop.ki} # A/(V·s)
#   feedforward: ${outerLoop.feedforward}
# weights: # of each state's squared error in the cost
${commented(weights)}

# What the converter must achieve. The first three show their defaults; the others bind once you set them.
# spec:
#   band: 3% # of vref, for vo in steady state; or in volts
#   meanError: 1%
#   balance: 5% # of a cell, for each capacitor's mean
#   excursion: 50% # of vref, after a step
#   settling: 20 ms
#   switchingFrequency: 25 kHz

expert:
  horizon: 5
  beamWidth: 15

${ENDING}`;
}

export async function run(path: string, flags: { converter?: string; force?: boolean }): Promise<void> {
  const converter: AnyConverter = flags.converter ? converterNamed(flags.converter) : fcTlbc;
  const text = isInverter(converter) ? inverterTemplate(converter) : template(converter);
  if (path === "-") return print(text);
  if (/\.json$/i.test(path))
    throw new InputError(`the config is YAML with comments: name it .yaml, not ${path}`);
  // The schema is ours, and no result of the user's: it is always brought up to date.
  const schema = join(dirname(path), SCHEMA_FILE);
  await Promise.all([requireWritable([path], flags.force), requireWritable([schema], true)]);
  await writeFile(schema, toJson(configJsonSchema()), true);
  const written = await writeFile(path, text, flags.force);
  print(
    `Wrote ${written}, and ${schema} for your editor. Edit the first, then run: fcsmpc distill --config ${shellWord(written)}\n`,
  );
}
