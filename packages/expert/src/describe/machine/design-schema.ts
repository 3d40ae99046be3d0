// A drive as a user writes it. Its descriptions are what an editor shows for a config file.
import * as z from "zod/mini";
import {
  about,
  interval,
  quantity,
  sharedDesign,
  switchingFrequency,
  tolerance,
} from "../common/design-fields.js";
import { inverterDesignSchema } from "../three-phase/design-schema.js";
import { machineType } from "./schema.js";

const { bridge, expertDefaults } = inverterDesignSchema.shape;

export const driveDesignSchema = z.strictObject({
  ...sharedDesign,
  bridge,
  machine: about(
    z.strictObject({
      type: z.optional(machineType),
      polePairs: z.optional(z.number()),
      Rs: about(quantity("Ω"), "Of one phase of the star."),
      Ld: about(quantity("H"), "Of a synchronous machine."),
      Lq: z.optional(quantity("H")),
      Rr: about(quantity("Ω"), "Of an induction machine, referred to the stator."),
      Lls: about(quantity("H"), "The stator's leakage."),
      Llr: about(quantity("H"), "The rotor's leakage."),
      Lm: z.optional(quantity("H")),
      flux: about(
        quantity("Wb"),
        "The magnet's, or the set-point of the rotor's. The peak value of a phase.",
      ),
      inertia: about(
        quantity("kg·m²"),
        "With it, speed is the set-point of a speed loop, and torque the load.",
      ),
    }),
    "The machine, from its data sheet.",
  ),
  outerLoop: about(
    z.partial(z.strictObject({ kp: quantity(""), ki: quantity("") })),
    "The speed loop, in Nm for each rad/s and for each rad.",
  ),
  nominal: about(
    z.partial(z.strictObject({ vin: quantity("V"), torque: quantity("Nm"), speed: quantity("rad/s") })),
    "The nominal point. Write a speed as in 3000 rpm.",
  ),
  ranges: about(
    z.partial(
      z.strictObject({
        vin: interval("V"),
        torque: interval("Nm"),
        speed: interval("rad/s"),
        components: quantity(""),
      }),
    ),
    "What scenarios and training draw from, as far as the voltage and the current reach.",
  ),
  limits: about(z.strictObject({ current: interval("A") }), "The safe interval of each phase's current."),
  expertDefaults,
  spec: about(
    z.strictObject({
      torque: about(tolerance("Nm"), "The error of the mean torque, in Nm or in % of the rated one."),
      torqueRipple: about(tolerance("Nm"), "Its rms ripple."),
      thd: about(tolerance(""), "The current's distortion, as a percentage of the rated current."),
      flux: about(tolerance("Wb"), "The error of an induction machine's mean flux."),
      speed: about(tolerance("rad/s"), "The speed's error in steady state, in rpm or in % of the top speed."),
      switchingFrequency,
    }),
    "What the drive must achieve.",
  ),
});

/** A drive's settings. Quantities are numbers in SI units, or text such as "3000 rpm". */
export type DriveDesign = z.input<typeof driveDesignSchema> & { machine: object };
