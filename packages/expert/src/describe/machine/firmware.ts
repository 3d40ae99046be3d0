// The inputs of a drive's exported step, and what its header says of them.
import type { Firmware, StepInput } from "../../model/hints.js";
import { phasesOf } from "../three-phase/blocks.js";
import { PHASES } from "../three-phase/bridge.js";
import { POLARITY } from "../three-phase/firmware.js";
import type { Drive } from "./drive.js";

export const PHASE_SIGNALS = phasesOf("is");

export function driveFirmware({ machine, nominal, bridge }: Drive): Firmware {
  const scalar = (
    name: string,
    signal: string,
    about: string,
    at: (z: readonly number[]) => number,
  ): StepInput => ({
    name,
    signals: [signal],
    about,
    valuesAt: (z) => [at(z)],
  });
  const rotor = [
    scalar(
      "rotor_cos",
      "rotorCos",
      "of the electrical angle from phase a to the d axis, which is the magnet's",
      (z) => z[4],
    ),
    scalar("rotor_sin", "rotorSin", "of the same angle", (z) => z[5]),
  ];
  return {
    inputs: [
      {
        name: "is_abc",
        signals: PHASE_SIGNALS,
        about: "A, positive away from the bridge",
        valuesAt: ([id, iq, , , cos, sin]) =>
          PHASES.map(([x, y]) => x * (id * cos - iq * sin) + y * (id * sin + iq * cos)),
      },
      scalar("vin", "vin", "V, across the whole DC link", (z) => z[7]),
      ...(machine.type === "synchronous" ? rotor : []),
      scalar(
        "frequency",
        "frequency",
        "Hz: the rotor's electrical one, positive in the order a, b, c",
        (z) => z[6],
      ),
      machine.inertia
        ? scalar("speed", "speed", "rad/s of the shaft: the set-point", () => nominal.speed)
        : scalar("torque", "torque", "Nm: the set-point", () => nominal.torque),
    ],
    hasStruct: true,
    about: [
      `The whole controller: the mode to apply. It does the Clarke and Park transforms${machine.inertia ? ", and runs the speed loop" : ""}.`,
    ],
    polarity: POLARITY[bridge],
  };
}
