import { type Converter, InputError, isInverter } from "@fcsmpc/expert";
import { modelOf } from "@fcsmpc/expert/internal";
import { VERSION } from "../../generated/version.js";
import type { Policy } from "../../policy/policy.js";
import { describeShape, multiplyAddsOf } from "../../policy/size.js";
import { isDelayed, verdictLines } from "../description.js";
import type { Exported } from "../exported.js";
import { circuitWiring } from "./circuit.js";
import { dcWiring, hasSchematic } from "./dc.js";
import { loopOf } from "./loop.js";
import { quoted, remarks } from "./sheet.js";
import { faultNode, subcircuitOf } from "./subcircuit.js";

/** A simulator solves the whole network at each of its time steps. */
const MOST_SPICE_WEIGHTS = 5000;

const TRIED = "It keeps to the syntax that ngspice and LTspice share. Only ngspice was run.";

export const spiceNames = (prefix: string): string[] => [`${prefix}_policy.lib`, `${prefix}_loop.cir`];

/** Refuses at once what has no subcircuit. */
export function requireSpiceFits(policy: Policy): asserts policy is Policy<Converter> {
  const { converter } = policy;
  const { shaft, switches } = modelOf(converter);
  if (shaft || isInverter(converter))
    throw new InputError(
      `the spice format is for DC-DC converters, and ${converter.name} is ${shaft ? "a machine" : "an inverter"}: export it as c, and run that in your simulator`,
    );
  if (switches.length === 0)
    throw new InputError(
      `the subcircuit's outputs are gates, and ${converter.name} has none: give its config switches, and each mode its gates, and distil it again`,
    );
  if (multiplyAddsOf(policy) > MOST_SPICE_WEIGHTS)
    throw new InputError(
      `the spice format takes at most ${MOST_SPICE_WEIGHTS} multiply-adds a decision, not ${multiplyAddsOf(policy)}: distil a smaller network with recipe.hidden, or export it as c`,
    );
}

export function exportSpice(policy: Policy, prefix: string): Pick<Exported, "files" | "notes"> {
  requireSpiceFits(policy);
  const { converter, guard } = policy;
  const [library, loop] = spiceNames(prefix);
  const guarded = guard ? "A guard limits its current." : "It has NO current guard.";
  // A netlist's first line is its title.
  const file = (title: string, lines: readonly string[]): string =>
    [
      ...remarks([
        `fcsmpc ${VERSION}: ${title} ${quoted(converter.name)}, with a network of ${describeShape(policy)}. ${guarded}`,
        TRIED,
        ...verdictLines(policy, quoted),
        "",
      ]),
      ...lines,
      "",
    ].join("\n");
  const wiring = converter.circuit
    ? circuitWiring(converter)
    : hasSchematic(converter) && dcWiring(converter);
  const fault = faultNode(converter, prefix);
  return {
    files: {
      [library]: file("the controller of", subcircuitOf(policy, prefix)),
      ...(wiring && { [loop]: file("the closed loop of", loopOf(converter, wiring, prefix)) }),
    },
    notes: [
      `${guarded} The subcircuit sets the gates ${isDelayed(policy) ? "one period after each sample" : "at once"}. ${TRIED}`,
      ...(fault ? [`A trip cannot open both devices of a pair: turn them off with the node ${fault}.`] : []),
      wiring
        ? `To run the closed loop: ngspice -b ${loop}`
        : `${converter.name} was given as equations, so there is no circuit to close the loop with: put the subcircuit into your own.`,
    ],
  };
}
