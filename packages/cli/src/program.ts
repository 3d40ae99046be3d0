// The command line's grammar. A command's code loads only when it runs, so that --help answers at once.
import { Command } from "commander";
import { choice, controllerOption, forceOption, wholeNumber, withConfig, withTableInput } from "./options.js";
import { VERSION } from "./version.js";

export function createProgram(): Command {
  const program = new Command("fcsmpc")
    .description("Distil a long-horizon FCS-MPC expert for a power converter into a tiny neural policy.")
    .version(VERSION)
    .exitOverride();

  withConfig(program.command("distill"))
    .description("train a policy; write it with its metrics, report and config")
    .option("--out <dir>", "where to write (default: a new folder under runs/)")
    .addOption(choice("--recipe <name>", "how to train (default: fast)", ["fast", "paper"]))
    .option("--hidden <units>", "units in each hidden layer, as in 32 or 32,16", (text) =>
      text.split(",").map(wholeNumber(1)),
    )
    .addOption(
      choice("--engine <name>", "the trainer (default: simd for one hidden layer)", ["simd", "tfjs"]),
    )
    .addOption(forceOption())
    .action(async (flags) => (await import("./commands/distill.js")).run(flags));

  withTableInput(withConfig(program.command("simulate")))
    .description("run one closed loop, and print its metrics")
    .addOption(controllerOption())
    .option("--scenario <s>", "s1, s2, s3, or a table of t, vin and R or io", "s1")
    .option("--duration <seconds>", "as in 0.5 or 20ms (default: the scenario's own)")
    .option("--cold", "start with empty capacitors")
    .option("--interpolate", "ramp between a table's rows, in place of holding each")
    .option("--trace <file.csv>", "write every period's state and mode")
    .option("--mode-numbers", "write the trace's modes as numbers from 0")
    .addOption(forceOption())
    .action(async (flags) => (await import("./commands/simulate.js")).run(flags));

  withTableInput(withConfig(program.command("decide")))
    .description("print the mode for each row of logged states")
    .argument("<states.csv>", "a table with a column for each feature, or - for stdin")
    .addOption(controllerOption())
    .action(async (path, flags) => (await import("./commands/decide.js")).run(path, flags));

  withConfig(program.command("bench"))
    .description("time the expert against the policy")
    .action(async (flags) => (await import("./commands/bench.js")).run(flags));

  return program;
}
