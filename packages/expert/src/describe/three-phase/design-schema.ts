// An inverter as a user writes it. Its descriptions are what an editor shows for a config file.

import * as z from "zod/mini";
import type { Unit } from "../../input/quantity.js";
import { type ConditionName, UNITS } from "../../model/conditions.js";
import {
  about,
  interval,
  quantity,
  sharedDesign,
  swing,
  switchingFrequency,
  tolerance,
  written,
} from "../common/design-fields.js";
import { expertDefaultsSchema } from "./schema.js";

const byCondition = <T>(make: (unit: Unit) => T) =>
  Object.fromEntries(
    Object.entries(UNITS)
      .filter(([name]) => name !== "torque" && name !== "speed")
      .map(([name, unit]) => [name, make(unit)]),
  ) as Record<ConditionName, T>;

/** Bridges that users ask for, and that are not modelled. */
const REFUSED: [RegExp, string][] = [
  [/cascad|chb|mmc|modular/i, "a cascaded or modular bridge"],
  [/(four|4).?(leg|wire)/i, "a bridge with a fourth leg or a neutral wire"],
  [/(single|one|1).?phase|^(h|full|half).?bridge/i, "a single-phase bridge"],
];

const bridge = z.enum(["two-level", "three-level"], {
  error({ input }) {
    const [, kind] = REFUSED.find(([pattern]) => pattern.test(String(input))) ?? [];
    return (
      kind &&
      `is ${kind}, which is not modelled. There are only the three-phase, three-wire bridges "two-level" and "three-level"`
    );
  },
});

const state = z.strictObject({
  name: z.string(),
  unit: z.enum(["A", "V", "Wb"]),
  storage: written.check(z.describe("What multiplies its derivative, as in Lc.")),
  equation: z
    .string()
    .check(
      z.describe("Storage × derivative, as in v - Rc*ic - vc. vg is a source, and io a load's current."),
    ),
});

export const inverterDesignSchema = z.strictObject({
  ...sharedDesign,
  bridge: about(bridge, "The three-phase bridge. Its modes follow from this."),
  components: about(
    z.record(z.string(), written),
    "Inductances L…, capacitances C… and resistances R…, as in 3mH or 0.1 ohm.",
  ),
  parameters: about(
    z.record(z.string(), written),
    "Numbers with no tolerance, and expressions that the equations share.",
  ),
  states: about(z.array(state), "A circuit of your own: a space vector each."),
  output: about(z.string(), "The state that follows the reference. By default the last."),
  flux: about(quantity("Wb"), "A permanent magnet's flux. The source vg is then the EMF."),
  link: about(
    z.strictObject({
      capacitance: about(
        quantity("F"),
        "Of each capacitor of three levels, whose midpoint then floats. For two levels, of the whole link.",
      ),
      regulated: about(z.boolean(), "Whether the bridge holds vin at nominal.vin, against a load P."),
    }),
    "The DC link's capacitors.",
  ),
  grid: about(
    z.strictObject({
      inductance: about(quantity("H"), "The nominal one. ranges.gridInductance varies it."),
      resistance: z.optional(quantity("Ω")),
      harmonics: about(
        z.record(z.string(), quantity("")),
        "Of the source's voltage, by order, as in { 5: 3% }.",
      ),
      unbalance: about(quantity(""), "The negative sequence, as a share of the positive one."),
    }),
    "The grid behind the voltage sensor.",
  ),
  outerLoop: about(
    z.partial(z.strictObject({ kp: quantity("A/V"), ki: quantity("A/(V·s)") })),
    "The PI controller of a regulated link.",
  ),
  nominal: about(
    z.partial(z.omit(z.strictObject(byCondition(quantity)), { gridInductance: true })),
    "The nominal point. iref, vref and vg are peak values of a phase.",
  ),
  ranges: about(
    z.partial(z.strictObject({ ...byCondition(interval), components: quantity("") })),
    "What scenarios and training draw from. components is the largest relative error.",
  ),
  limits: about(
    z.record(z.string(), interval("A")),
    "The safe interval of the bridge's current, and of any other current by its name.",
  ),
  expertDefaults: about(
    z.partial(expertDefaultsSchema),
    "The expert that suits this design. Settings under expert replace these.",
  ),
  spec: about(
    z.strictObject({
      thd: about(tolerance(""), "The distortion of the output, as a percentage of its rating."),
      fundamental: about(
        written,
        "How far the output's fundamental may lie from the reference, in its unit or in %.",
      ),
      harmonics: about(
        z.union(
          [z.literal("ieee519"), z.record(z.string(), tolerance(""))],
          "must be ieee519, or a percentage for each order, as in { 5: 4% }",
        ),
        "The limit on each harmonic, as a percentage of the rating.",
      ),
      balance: about(tolerance("V"), "How far vn may lie from 0, in V or as a percentage of half the link."),
      band: about(tolerance("V"), "How far a regulated link may lie from its set-point in steady state."),
      meanError: about(tolerance("V"), "The same for its mean."),
      excursion: about(tolerance("V"), "The same after a step."),
      swing,
      switchingFrequency,
    }),
    "What the converter must achieve.",
  ),
});

/** An inverter's settings. Quantities are numbers in SI units, or text such as "3 mH". */
export type InverterDesign = z.input<typeof inverterDesignSchema>;
