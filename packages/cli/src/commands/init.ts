import { basename, dirname, extname, join, relative } from "node:path";
import {
  type AnyConverter,
  converterNamed,
  defineConverter,
  fcTlbc,
  InputError,
  isInverter,
  readNetlist,
} from "@fcsmpc/expert";
import {
  type EXAMPLE_DRIVES,
  guessSettings,
  type Ladder,
  ladderNetlist,
  parseQuantity,
} from "@fcsmpc/expert/internal";
import { configJsonSchema } from "../config/schema.js";
import {
  driveTemplate,
  frequencyOf,
  inverterTemplate,
  netlistTemplate,
  SCHEMA_FILE,
  template,
  withPrefix,
} from "../config/templates.js";
import { at } from "../io/errors.js";
import { requireWritable, toJson, writeFile } from "../io/output.js";
import { note, print } from "../io/terminal.js";
import { readText } from "../io/text.js";
import { shellWord } from "../io/wording.js";

interface InitFlags extends Ladder {
  converter?: string;
  machine?: keyof typeof EXAMPLE_DRIVES;
  netlist?: string;
  input?: string;
  load?: string;
  vref?: string;
  force?: boolean;
}

/** Each way to start has its flags. */
const STARTS = [
  ["converter"],
  ["netlist", "input", "load", "vref"],
  ["levels", "phases", "boost"],
  ["machine"],
] as const;

function builtInConfig(name?: string): string {
  const converter: AnyConverter = name ? converterNamed(name) : fcTlbc;
  return isInverter(converter) ? inverterTemplate(converter) : template(converter);
}

async function guessedConfig(path: string, netlist: string, flags: InitFlags): Promise<string> {
  const { input, load, vref: volts } = flags;
  const asked =
    volts === undefined ? undefined : await at("--vref", () => Math.abs(parseQuantity(volts, "V")));
  return at(netlist, async () => {
    const text = await readText(netlist);
    const { roles, vref, period, switchingPeriod } = guessSettings(text, { input, load, vref: asked });
    const { design, notes } = readNetlist(text, roles, { vref, period });
    const guesses = [
      !input && `the input ${roles.input}`,
      !load && `the load ${[roles.load].flat().join(" with ")}`,
      ...Object.values(roles.pairs).map((pair) => `the pair ${pair.join(" and ")}`),
      !volts && `vref ${vref} V, which a duty cycle of 50% gives`,
      `a control period of ${withPrefix(period, "s")}${switchingPeriod ? `, as its pulses repeat every ${withPrefix(switchingPeriod, "s")}` : ""}`,
    ];
    for (const each of [...notes, `check these guesses: ${guesses.filter(Boolean).join("; ")}`])
      note(`${netlist}: ${each}`);
    if (switchingPeriod)
      note(
        `${netlist}: it switches at ${frequencyOf(switchingPeriod)}, and the controller may at up to ${frequencyOf(2 * period)}. ` +
          "If your parts cannot, uncomment spec.switchingFrequency and run fcsmpc tune",
      );
    return netlistTemplate(
      defineConverter({ ...design, damping: true }),
      relative(dirname(path), netlist).replaceAll("\\", "/"),
      roles,
      switchingPeriod,
    );
  });
}

/** A config, and the netlist that it names, by their paths. */
function ladderFiles(path: string, flags: InitFlags): [string, string][] {
  if (path === "-") throw new InputError("this writes a config and a netlist: name a file, in place of -");
  const file = `${basename(path, extname(path))}.cir`;
  if (file === basename(path)) throw new InputError(`${path} is the netlist's name: name the config .yaml`);
  const { text, roles, settings } = ladderNetlist(flags);
  const converter = defineConverter(readNetlist(text, roles, settings).design);
  return [
    [path, netlistTemplate(converter, file, roles)],
    [join(dirname(path), file), text],
  ];
}

async function filesOf(path: string, flags: InitFlags): Promise<[string, string][]> {
  const [builtIn, own, ladder, machine] = STARTS.map((keys) => keys.find((key) => flags[key] !== undefined));
  const [first, second] = [builtIn, own, ladder, machine].filter(Boolean);
  if (second) throw new InputError(`--${first} and --${second} are different ways to start: drop one`);
  if (flags.machine) return [[path, driveTemplate(flags.machine)]];
  if (ladder) return ladderFiles(path, flags);
  if (own && !flags.netlist) throw new InputError(`--${own} needs --netlist FILE`);
  return [
    [path, flags.netlist ? await guessedConfig(path, flags.netlist, flags) : builtInConfig(flags.converter)],
  ];
}

export async function run(path: string, flags: InitFlags): Promise<void> {
  if (/\.json$/i.test(path))
    throw new InputError(`the config is YAML with comments: name it .yaml, not ${path}`);
  if (flags.netlist !== undefined && relative(path, flags.netlist) === "")
    throw new InputError(`the config would replace the netlist ${path}: name it .yaml`);
  const files = await filesOf(path, flags);
  if (path === "-") return print(files[0][1]);
  // The schema is ours, and no result of the user's: it is always brought up to date.
  const schema = join(dirname(path), SCHEMA_FILE);
  await Promise.all([
    requireWritable(
      files.map(([name]) => name),
      flags.force,
    ),
    requireWritable([schema], true),
  ]);
  await writeFile(schema, toJson(configJsonSchema()), true);
  const written = await Promise.all(files.map(([name, text]) => writeFile(name, text, flags.force)));
  const config = `--config ${shellWord(written[0])}`;
  print(
    `Wrote ${written.join(", ")}, and ${schema} for your editor.\n` +
      `Check the values in ${written[0]}, and set the ranges that your converter must cover. Then:\n` +
      `  fcsmpc simulate ${config}   # check the expert\n` +
      `  fcsmpc distill ${config}    # train a policy\n`,
  );
}
