// The controller that most drives have today: a PI controller for each axis of the current, and carrier PWM.
import { InputError } from "@fcsmpc/core-as";
import { ALL_KERNELS, type FieldOriented, type KernelSet, TICKS } from "@fcsmpc/core-as/internal";
import { type AnyConverter, modelOf } from "../describe/converter.js";
import { freezeFields, frozen } from "../input/frozen.js";
import { hasDelay } from "../model/hardware.js";
import { ModulatingController } from "./controller.js";

export interface FieldOrientedSettings {
  /** Of the carrier, in Hz. A device of three levels switches half as often. */
  frequency: number;
  /** Of the current loops, in rad/s. */
  bandwidth: number;
}

/** An integral time of at most so many times 1 ÷ bandwidth, where the winding's own time constant is longer. */
const INTEGRAL_TIMES = 20;

/** It knows the nominal machine, and gets its references and its frame from the drive's own blocks. */
export class FieldOrientedControl extends ModulatingController {
  readonly converter: AnyConverter;
  readonly settings: FieldOrientedSettings;
  readonly kernels: KernelSet = ALL_KERNELS;

  /** The drive has been checked. The gains are the magnitude optimum, for a duty cycle that comes a quarter of a cycle late. */
  constructor(drive: AnyConverter, frequency: number) {
    super();
    const delay = 1 / (4 * frequency) + (hasDelay(drive.hardware) ? drive.period : 0);
    this.converter = drive;
    this.settings = frozen({ frequency, bandwidth: 1 / (2 * delay) });
    freezeFields(this, "converter", "settings");
  }

  modulatorFor(converter: AnyConverter): FieldOriented {
    const [own, { frequency, bandwidth }] = [modelOf(this.converter), this.settings];
    if (modelOf(converter).kind !== own.kind || converter.period !== own.period)
      throw new InputError(
        `this controller was made for ${this.converter.name}, and cannot run ${converter.name}`,
      );
    // The first mode has no voltage.
    const {
      storage,
      coefficients: [still],
      perHertz = [],
    } = own.equations();
    const [kiDirect, kiQuadrature] = storage.map(
      (inductance, axis) =>
        (bandwidth * Math.max(-still[axis][axis], (bandwidth * inductance) / INTEGRAL_TIMES)) /
        (2 * frequency),
    );
    return {
      ...{ kiDirect, kiQuadrature },
      kpDirect: bandwidth * storage[0],
      kpQuadrature: bandwidth * storage[1],
      anglePerTick: (2 * Math.PI * own.period) / TICKS,
      half: Math.max(TICKS, Math.round(TICKS / (2 * frequency * own.period))),
      feedforward: [...still, ...perHertz].map((row) => [...row.map((value) => -value), 0]),
    };
  }
}
