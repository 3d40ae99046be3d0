import { dirname, join } from "node:path";
import { type Converter, converterNamed, fcTlbc, InputError, type Interval } from "@fcsmpc/expert";
import { CONFIG_VERSION, configJsonSchema } from "../config/schema.js";
import { requireWritable, toJson, writeFile } from "../io/output.js";
import { print } from "../io/terminal.js";
import { shellWord } from "../io/wording.js";

const SCHEMA_FILE = "fcsmpc.schema.json";

function withPrefix(value: number, unit: string): string {
  const [scale, prefix] = value >= 1 ? [1, ""] : value >= 1e-3 ? [1e3, "m"] : [1e6, "u"];
  return `${Number((value * scale).toPrecision(6))} ${prefix}${unit}`;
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
  return `# yaml-language-server: $schema=./${SCHEMA_FILE}
# Write quantities as you would say them: 1mH, 50 µF, 50u, 2e-5, 36 ohm.
version: ${CONFIG_VERSION}
converter: ${name} # the built-in topology; docs/your-converter.md shows how to write your own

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
${Object.entries(weights)
  .map(([state, weight]) => `#   ${state}: ${weight}`)
  .join("\n")}

# What the converter must achieve. The first three show their defaults; the others bind once you set them.
# spec:
#   band: 3% # of vref, for vo in steady state; or in volts
#   meanError: 1%
#   balance: 5% # of a cell, for each capacitor's mean
#   excursion: 50% # of vref, after a step
#   settling: 20 ms
#   switchingFrequency: 25 kHz

# For real hardware, add "preset: hardware": losses, dead time, sensor errors and delay.

expert:
  horizon: 5
  beamWidth: 15
recipe: fast # or paper, or changes such as { hidden: [16], epochs: 200 }
seed: 1
`;
}

export async function run(path: string, flags: { converter?: string; force?: boolean }): Promise<void> {
  const text = template(flags.converter ? converterNamed(flags.converter) : fcTlbc);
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
