// The options that several commands share.
import { type Command, InvalidArgumentError, Option } from "commander";

export function wholeNumber(least: number, most = Number.MAX_SAFE_INTEGER): (text: string) => number {
  return (text) => {
    if (/^\d+$/.test(text.trim()) && Number(text) >= least && Number(text) <= most) return Number(text);
    throw new InvalidArgumentError(
      `It must be a whole number from ${least}${most < Number.MAX_SAFE_INTEGER ? ` to ${most}` : " up"}.`,
    );
  };
}

export const choice = (flags: string, description: string, choices: string[]): Option =>
  new Option(flags, description).choices(choices);

export function withConfig(command: Command): Command {
  return command
    .optionsGroup("Configuration:")
    .option(
      "--converter <name>",
      "fc-tlbc (default), npc-buck, grid-lcl, grid-npc, npc-drive or fc-tlbc-as-printed",
    )
    .option("--config <file>", "a YAML or JSON config", (path, earlier?: string) => {
      if (earlier !== undefined) throw new InvalidArgumentError("Only one config can be given.");
      return path;
    })
    .option(
      "--set <key=value>",
      "change one setting, as in expert.horizon=3 (repeatable)",
      (text, all: string[] = []) => [...all, text],
    )
    .addOption(
      choice("--preset <name>", "switch on losses, dead time, sensor errors and delay", ["hardware"]),
    )
    .option("--seed <n>", "the seed of all that is random (default: 1)", wholeNumber(0))
    .optionsGroup("Options:")
    .option("--json", "print one JSON document");
}

export function withTableInput(command: Command): Command {
  return command
    .optionsGroup("Reading a table:")
    .option(
      "--columns <pairs>",
      "which column is which, as in 't=#1,vin=120V,io=10A/V*CH2'",
      (text, all?: string) => (all ? `${all},${text}` : text),
    )
    .addOption(
      choice("--decimal <mark>", "the decimal mark, where the file leaves it in doubt", ["point", "comma"]),
    )
    .option("--run <n>", "which run of a stepped LTspice export", wholeNumber(1))
    .optionsGroup("Options:");
}

export const forceOption = (): Option => new Option("--force", "replace earlier results");

export const controllerOption = (...more: string[]): Option =>
  new Option(
    "--controller <c>",
    `${["expert", "exact (the exact search)", ...more].join(", ")}, pretrained, compact or a policy file`,
  ).default("expert");

export const outOption = (): Option =>
  new Option("--out <dir>", "where to write (default: a new folder under runs/)");

export const workersOption = (description: string): Option =>
  new Option("--workers <n>", description).argParser(wholeNumber(1, 256));

export const guardOption = (): Option => new Option("--guard", "put the policy behind a current guard");

export function factor(least: number, most = Infinity): (text: string) => number {
  return (text) => {
    if (/^\d+(\.\d+)?$/.test(text) && Number(text) >= least && Number(text) <= most) return Number(text);
    throw new InvalidArgumentError(
      `It must be a number from ${least}${most < Infinity ? ` to ${most}` : " up"}.`,
    );
  };
}
