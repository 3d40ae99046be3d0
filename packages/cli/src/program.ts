// The command line's grammar. A command's code loads only when it runs, so that --help answers at once.
import { Argument, Command, Option } from "commander";
import { ALL_SUITES } from "./bench/suites.js";
import {
  choice,
  controllerOption,
  factor,
  forceOption,
  guardOption,
  outOption,
  wholeNumber,
  withConfig,
  withTableInput,
  workersOption,
} from "./options.js";
import { VERSION } from "./version.js";

const SUITES = [...ALL_SUITES, "all"];

/** `launch` runs `run(...args)` of the module in commands/ that has the command's name. */
export function createProgram(launch: (command: string, args: unknown[]) => Promise<void>): Command {
  function run(this: Command): Promise<void> {
    return launch(this.name(), [...this.processedArgs, this.opts()]);
  }
  const program = new Command("fcsmpc")
    .description("Distil a long-horizon FCS-MPC expert for a power converter into a tiny neural policy.")
    .addHelpText(
      "after",
      "\nThe expert is the FCS-MPC, and the policy is the network that imitates it.\n" +
        "For a first result, run fcsmpc distill. For your own converter, run fcsmpc init.",
    )
    .version(VERSION)
    .exitOverride();

  withTableInput(withConfig(program.command("distill")))
    .description("train a policy; write it with its verdict, report and config; exit 1 if it fails")
    .addOption(outOption())
    .addOption(choice("--recipe <name>", "how to train (default: fast)", ["fast", "best", "paper"]))
    .option("--hidden <units>", "units in each hidden layer, as in 32 or 32,16", (text) =>
      text.split(",").map(wholeNumber(1)),
    )
    .addOption(
      choice("--engine <name>", "the trainer (default: simd for one hidden layer)", ["simd", "tfjs"]),
    )
    .addOption(choice("--teacher <name>", "beam search (default) or the exact expert", ["expert", "exact"]))
    .option("--symmetry", "for an inverter: learn one sector of 60°, with a far smaller network")
    .option("--from <policy>", "transfer learning from a policy file, the pretrained boost's, or compact")
    .option("--data <file.csv>", "train on a table of features and modes, in place of the expert's data")
    .option(
      "--clock <frequency>",
      "the processor's, as in 170MHz: find the cheapest search or network that passes in half a period",
    )
    .option("--stress", "also train on the worst of many stress-test episodes")
    .addOption(guardOption())
    .addOption(workersOption("threads for the labelling and the evaluation (default: one a core, up to 8)"))
    .addOption(forceOption())
    .action(run);

  program
    .command("init")
    .description("write a commented config for your own converter")
    .argument("[file]", "where to write, or - for stdout", "fcsmpc.yaml")
    .option("--converter <name>", "fc-tlbc (default), npc-buck, grid-lcl, grid-npc or npc-drive")
    .addOption(
      new Option("--machine <type>", "a motor drive, from its data sheet").choices([
        "synchronous",
        "induction",
      ]),
    )
    .optionsGroup("Starting from a netlist:")
    .option("--netlist <file.cir>", "your circuit, from LTspice or ngspice")
    .option("--input <name>", "its input source (default: a guess)")
    .option("--load <name>", "its load (default: a guess)")
    .option("--vref <volts>", "its output voltage (default: a guess)")
    .optionsGroup("Writing a netlist too:")
    .option("--levels <n>", "the levels of a flying-capacitor converter (default: 2)", wholeNumber(2, 7))
    .option("--phases <n>", "the phases in parallel (default: 1)", wholeNumber(1, 6))
    .option("--boost", "a boost, in place of a buck")
    .optionsGroup("Options:")
    .addOption(forceOption())
    .action(run);

  withConfig(program.command("tune"))
    .description("search for the weights and gains that meet the spec; write a config; exit 1 if none do")
    .requiredOption("--out <file.yaml>", "where to write the tuned config")
    .option("--max-frequency <hertz>", "the ceiling on the switching frequency, as in 20kHz")
    .option(
      "--effort <factor>",
      "multiplies the most work that the search may do (default: 1)",
      factor(0.01, 100),
    )
    .addOption(workersOption("threads (default: one a core)"))
    .addOption(forceOption())
    .action(run);

  withConfig(program.command("dataset"))
    .description("write states with the expert's modes as CSV, to train on elsewhere")
    .requiredOption("--out <file.csv>", "where to write")
    .option("--samples <n>", "training samples (default: the recipe's)", wholeNumber(100))
    .addOption(forceOption())
    .action(run);

  withTableInput(withConfig(program.command("simulate")))
    .description("run one closed loop, and print its metrics")
    .addOption(controllerOption("pwm (PI control with PWM)"))
    .option(
      "--carrier <hertz>",
      "the frequency of pwm, as in 100kHz (default: the expert's at the nominal point)",
    )
    .addOption(guardOption())
    .option(
      "--scenario <s>",
      "steady, s1 (fixed steps), s2 (random steps), s3 (s2 with component errors), sag, jump, startup, a drive's step, ramp or reversal, a table of inputs over time, or a scenario file",
      "s1",
    )
    .option("--duration <seconds>", "as in 0.5 or 20ms (default: the scenario's own)")
    .option("--cold", "start with empty capacitors")
    .option("--pll", "follow a grid with the exported phase-locked loop, and not with its true angle")
    .option("--interpolate", "ramp between a table's rows, in place of holding each")
    .option("--trace <file.csv>", "write every period's state and mode")
    .option("--spice <file.cir>", "write an ngspice netlist that replays the run's gate signals")
    .option("--mode-numbers", "write the trace's modes as numbers from 0")
    .addOption(forceOption())
    .action(run);

  withTableInput(withConfig(program.command("decide")))
    .description("print the mode for each row of logged states")
    .argument("<states.csv>", "a table with a column for each feature, or - for stdin")
    .addOption(controllerOption())
    .addOption(guardOption())
    .action(run);

  withConfig(program.command("stress"))
    .description("search for the conditions under which a policy does worst; exit 1 if it fails")
    .argument("<policy>", "a policy file, pretrained or compact; or the search: expert or exact")
    .addOption(guardOption())
    .option("--episodes <n>", "random episodes (default: 1000)", wholeNumber(1))
    .option(
      "--max-cost <ratio>",
      "the limit on cost ÷ the expert's in a random episode (default: 1.15)",
      factor(1),
    )
    .option("--max-hard-cost <ratio>", "the same in every other case (default: 2)", factor(1))
    .addOption(outOption())
    .addOption(workersOption("threads (default: one a core)"))
    .addOption(forceOption())
    .action(run);

  withConfig(program.command("export"))
    .description("write a policy as C for firmware, as Verilog for an FPGA, or for other tools")
    .argument("<policy>", "a policy file, pretrained or compact; or the search: expert or exact")
    .addOption(
      choice("--format <name>", "what to write", [
        "c",
        "c-fixed",
        "verilog",
        "spice",
        "onnx",
        "tfjs",
      ]).makeOptionMandatory(),
    )
    .option("--prefix <name>", "what the C, Verilog and SPICE names start with (default: fcsmpc)")
    .option("--logits-only", "for ONNX: leave out the output mode, for tools with no ArgMax")
    .option(
      "--multipliers <count>",
      "for Verilog: the most 18 × 18 multipliers to use; fewer take more cycles (default: 28)",
      wholeNumber(2, 1024),
    )
    .option(
      "--clock <frequency>",
      "the processor's or the FPGA's, as in 170MHz: warn if a step cannot fit the period",
    )
    .addOption(guardOption())
    .addOption(outOption())
    .addOption(forceOption())
    .action(run);

  withConfig(program.command("tradeoff"))
    .description(
      "plot the expert's ripple against its switching frequency, by horizon; for an inverter its THD, beside ideal PWM",
    )
    .addOption(outOption())
    .addOption(forceOption())
    .action(run);

  withConfig(program.command("bench"))
    .description("measure how much faster the policy is than the expert, and the rest of the core")
    .addArgument(
      new Argument("[suites...]", "by default all but problems, workers and memory").choices(SUITES),
    )
    .option(
      "--policy <file>",
      "a policy file, pretrained, compact or none (default: the shipped one, if any fits)",
    )
    .option("--peers", "also time Python and PyTorch, the paper's stack")
    .option("--quick", "only a few rounds, which give rough figures")
    .addOption(outOption())
    .addOption(forceOption())
    .action(run);

  withConfig(program.command("reproduce"))
    .description("run the paper's studies, and judge its claims; run it again to resume")
    .addArgument(
      new Argument("[studies...]", "by default all").choices([
        "basic",
        "ablation",
        "sensitivity",
        "transfer",
      ]),
    )
    .option("--out <dir>", "where to write (default: runs/reproduce)")
    .option("--quick", "small networks and three seeds, in under a minute")
    .option("--seeds <count>", "how many seeds, from --seed on (default: 5)", wholeNumber(2, 20))
    .addOption(workersOption("threads (default: one a core)"))
    .addOption(forceOption())
    .action(run);

  program
    .command("serve")
    .description("open the page that shows expert and policy side by side")
    .option("--port <n>", "the port on 127.0.0.1; 0 picks a free one", wholeNumber(0, 65_535), 5180)
    .option("--no-open", "only print the address")
    .action(async (flags) => (await import("./commands/serve.js")).run(flags));

  return program;
}
