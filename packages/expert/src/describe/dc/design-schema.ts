// A DC-DC converter as a user writes it. Its descriptions are what an editor shows for a config file.
import { LIMITS } from "@fcsmpc/core-as";
import * as z from "zod/mini";
import {
  about,
  interval,
  loadResistance,
  quantity,
  sharedDesign,
  swing,
  switchingFrequency,
  tolerance,
  written,
} from "../common/design-fields.js";
import { circuitSchema } from "./circuit-schema.js";

const combination = z.record(z.string(), z.number());

const state = z.strictObject({
  name: z.string(),
  unit: z.enum(["A", "V"]),
  storage: z
    .union([z.string(), z.array(z.string())], "must name a component, or list several")
    .check(z.describe("The component, or components in parallel, that stores it.")),
  complement: about(z.string(), "For a split DC link: the capacitor that holds vin minus this voltage."),
  stackedOn: about(
    z.array(z.string()),
    "For a split output: the voltages that are a part of this one. Its own capacitor holds the rest.",
  ),
  esr: about(z.number(), "A capacitor's series resistance, in Ω."),
  target: about(combination, "In terms of iref, vref, vin and io. Left out, it is that of the steady state."),
});

const mode = z.strictObject({
  name: z.string(),
  gates: about(z.array(z.literal([0, 1])), "0 or 1 for each of the switches."),
  equations: z
    .record(z.string(), combination)
    .check(z.describe("For each state, storage × derivative in terms of the states, vin and io.")),
  diodes: about(
    z.record(z.string(), combination),
    "The forward current of each diode that conducts, in the same terms.",
  ),
});

export const designSchema = z.strictObject({
  ...sharedDesign,
  kind: about(z.enum(["boost", "buck", "buck-boost"]), "Short for a usual currentGain."),
  currentGain: about(
    z.strictObject({ perIo: z.number(), perIoOverVin: z.number() }),
    "In steady state iref is io·(perIo + perIoOverVin/vin). Found from the circuit if left out.",
  ),
  unusedModes: about(
    z.array(z.string()),
    "Modes that no controller picks. By default those that pass no power.",
  ),
  components: about(z.record(z.string(), written), "Inductances and capacitances, as in 1mH or 50uF."),
  vref: about(quantity("V"), "The output voltage's reference."),
  softStart: about(quantity("s"), "The time in which the reference ramps over the whole of vref."),
  protection: about(
    z.strictObject({
      overVoltage: about(quantity("V"), "The controller stops until a reset if vo is above this."),
      underVoltage: about(quantity("V"), "It stops while vin is below this, and then starts again."),
      overCurrent: about(
        quantity("A"),
        "It stops until a reset if a limited current is beyond this, in either direction.",
      ),
    }),
    "The levels at which the controller asks for all gates off.",
  ),
  nominal: about(
    z.partial(z.strictObject({ vin: quantity("V"), R: quantity("Ω"), P: quantity("W") })),
    "The nominal input voltage and load: a resistance R, or a constant power P, which is negative if it feeds back.",
  ),
  ranges: about(
    z.partial(
      z.strictObject({
        vin: interval("V"),
        R: z.tuple([quantity("Ω"), loadResistance]),
        P: interval("W"),
        vref: interval("V"),
        components: quantity(""),
      }),
    ),
    "What scenarios and training draw from. components is the largest relative error. With vref, the set-point is an input.",
  ),
  limits: about(
    z.catchall(z.partial(z.object({ iref: interval("A"), current: interval("A") })), interval("A")),
    "The outer loop's clamp, and the safe interval of the controlled current, or of any other by its name.",
  ),
  outerLoop: about(
    z.partial(
      z.strictObject({
        kp: quantity("A/V"),
        ki: quantity("A/(V·s)"),
        feedforward: z.boolean(),
        sharing: z.number(),
      }),
    ),
    "The voltage loop, and for parallel phases the rate of the loop that shares their current, in 1/s.",
  ),
  damping: about(
    z.boolean(),
    "Whether the derived weights and outer loop damp an inner resonance. True by default in a config of version 3.",
  ),
  spec: about(
    z.strictObject({
      band: about(tolerance("V"), "How far vo may lie from vref in steady state, as in 3% or 1.5 V."),
      meanError: about(tolerance("V"), "How far the mean of vo may lie from vref."),
      balance: about(
        tolerance("V"),
        "How far a capacitor's mean may lie from its target. A percentage is of a cell.",
      ),
      sharing: about(tolerance("A"), "How far a phase's mean current may lie from that of all phases."),
      interleaving: about(tolerance("A"), "The ripple of the phases' sum. A percentage is of one phase's."),
      excursion: about(tolerance("V"), "How far vo may leave vref after a step."),
      startup: about(tolerance("V"), "How far vo may rise above vref in a start from empty."),
      settling: about(quantity("s"), "The time after a step within which vo must be back in its band."),
      swing,
      switchingFrequency,
    }),
    "What the converter must achieve.",
  ),
  states: about(
    z.array(state).check(z.minLength(2), z.maxLength(LIMITS.states)),
    "A topology of your own: its currents and voltages.",
  ),
  switches: about(z.array(z.string()), "The names of the gate signals."),
  modes: about(
    z.array(mode).check(z.minLength(2), z.maxLength(LIMITS.modes)),
    "The switching modes. Ties go to the earlier.",
  ),
  diodes: about(
    z.record(
      z.string(),
      z.union(
        [
          z.partial(z.strictObject({ voltage: quantity("V"), resistance: quantity("Ω") })),
          z.strictObject({
            saturation: z.number().check(z.positive()),
            emission: z.optional(z.number().check(z.positive())),
          }),
        ],
        "must be { voltage, resistance }, as in { voltage: 0.4 V }, or { saturation, emission } in plain numbers above 0",
      ),
    ),
    "What each diode drops: a voltage and a resistance, or SPICE's Is and N, whose tangent at the heaviest load is taken.",
  ),
  circuit: about(circuitSchema, "The power stage that the modes were derived from, for simulate --spice."),
});

/** A converter's settings. Quantities are numbers in SI units, or text such as "50 µF". */
export type Design = z.input<typeof designSchema>;
