// A run as an ngspice netlist: the true circuit, driven by the run's gate signals.

import type { Segment } from "@fcsmpc/core-as";
import { type AnyConverter, InputError, isInverter, parseConverter, type Scenario } from "@fcsmpc/expert";
import {
  defined,
  effectsOf,
  episodeOf,
  initialState,
  modelOf,
  requireDeadTimeFits,
  segmentsOf,
  supplied,
} from "@fcsmpc/expert/internal";
import { VERSION } from "../../generated/version.js";
import { circuitWiring } from "./circuit.js";
import { dcWiring } from "./dc.js";
import { inverterWiring } from "./inverter.js";
import { type Bench, deviceModels, forgivingOptions, replayed, timeText, type Wiring } from "./parts.js";

/** ngspice takes time with the square of a gate signal's length. */
export const MOST_SPICE_PERIODS = 100_000;

/** Throws if there is no netlist for this converter. */
export function wiringOf(converter: AnyConverter): Wiring {
  if (modelOf(converter).shaft)
    throw new InputError(
      "a machine cannot be written as a netlist: export the controller as c, and run that in your simulator",
    );
  if (isInverter(converter)) return inverterWiring(converter);
  return converter.circuit ? circuitWiring(converter) : dcWiring(converter);
}

export function conditionsOfRun<C extends AnyConverter>(
  converter: C,
  scenario: Scenario<C>,
  periods: number,
): Omit<Bench, "drive"> {
  const [{ period }, model] = [converter, modelOf(converter)];
  const episode = episodeOf(converter, scenario);
  const effects = { ...effectsOf(converter.hardware), ...defined(episode.hardware) };
  requireDeadTimeFits(model, effects.deadTime);
  const segments: Segment[] = [];
  for (const segment of supplied(model, segmentsOf(episode.profile, period))) {
    if (segment.start >= periods) break;
    segments.push(segment);
  }
  return { period, periods, episode, effects, segments, initial: initialState(converter, episode) };
}

/** `ngspice -b` runs it, and writes the time and the states at each period's start to the file `output`. */
export function spiceNetlist<C extends AnyConverter>(
  design: C,
  scenario: Scenario<C>,
  modes: ArrayLike<number>,
  output = "waveforms.txt",
): string {
  const converter = parseConverter(design);
  const wiring = wiringOf(converter);
  if (!(modes?.length >= 1 && modes.length <= MOST_SPICE_PERIODS))
    throw new InputError(
      `a netlist holds 1 to ${MOST_SPICE_PERIODS} periods, not ${modes?.length ?? "none"}`,
    );
  if (typeof output !== "string") throw new InputError("a netlist's output must be the name of a file");
  const model = modelOf(converter);
  if (Array.from(modes).some((mode) => !Number.isInteger(mode) || !model.modes[mode]))
    throw new InputError("a netlist's modes must be indices of the converter's");
  const { period } = converter;
  const run = conditionsOfRun(converter, scenario, modes.length);
  const bench = { ...run, drive: replayed(modes, period, run.effects.deadTime) };
  const { elements, commands, probes } = wiring(bench);
  const hasDiodes = Boolean(model.diodes?.length);
  return [
    // The first line is a title, which ngspice does not read as a command.
    `* fcsmpc ${VERSION}: ${converter.name.replace(/[^\w .-]/g, "_")}, replayed from the gate signals of a run`,
    ...deviceModels(bench, hasDiodes),
    hasDiodes ? forgivingOptions("1e-4") : ".options reltol=1e-5",
    ...elements,
    ".control",
    `tran ${period} ${timeText(modes.length * period)} 0 ${period / 100} uic`,
    "linearize",
    ...commands,
    "set wr_singlescale",
    "set wr_vecnames",
    `wrdata ${output.replace(/[^\w.-]/g, "_")} ${probes}`,
    "quit",
    ".endc",
    ".end",
    "",
  ].join("\n");
}
