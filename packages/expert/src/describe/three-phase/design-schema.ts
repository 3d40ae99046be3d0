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
      .filter(([name]) => name !== "P")
      .map(([name, unit]) => [name, make(unit)]),
  ) as Record<ConditionName, T>;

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
  bridge: about(z.enum(["two-level", "three-level"]), "The three-phase bridge. Its modes follow from this."),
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
  nominal: about(
    z.partial(z.strictObject(byCondition(quantity))),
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
      swing,
      switchingFrequency,
    }),
    "What the converter must achieve.",
  ),
});

/** An inverter's settings. Quantities are numbers in SI units, or text such as "3 mH". */
export type InverterDesign = z.input<typeof inverterDesignSchema>;
