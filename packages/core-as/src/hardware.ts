import { requireFinite, requireInteger, requireLength } from "./checks.js";
import type { Core } from "./core.js";
import { layouts } from "./generated/layouts.js";

/** The fields of these names in assembly/loop/hardware.ts and sensors.ts, which document them. */
export interface HardwareSpec {
  /** Two whole numbers of 32 bits. */
  noiseSeed: readonly [number, number];
  sensors: readonly Record<keyof typeof layouts.Sensor.fields, number>[];
  esrDrops: readonly number[];
  deadModes: readonly number[];
  switchingLosses: readonly number[];
  delayed: boolean;
}

/** The memory of a run's non-ideal effects. */
export class HardwareMemory {
  readonly address: number;
  readonly #core: Core;
  readonly #states: number;
  readonly #modes: number;

  constructor(core: Core, states: number, modes: number) {
    this.#core = core;
    this.#states = states;
    this.#modes = modes;
    this.address = core.create(layouts.Hardware, {
      random: core.allocate(8),
      sensors: core.allocate((states + 3) * layouts.Sensor.size),
      esrDrops: core.allocate(modes * states * (states + 2) * 8),
      deadModes: core.allocate(modes * modes * 8),
      switchingLosses: core.allocate(modes * modes * 8),
    });
  }

  reset(spec: HardwareSpec): void {
    const [core, modes] = [this.#core, this.#modes];
    const fill = (
      name: "esrDrops" | "deadModes" | "switchingLosses",
      type: "f64" | "i32",
      length: number,
    ): void => {
      requireLength(name, spec[name], length);
      requireFinite(name, spec[name]);
      core[type](core.read(layouts.Hardware, this.address, name), length).set(spec[name]);
    };
    for (const mode of spec.deadModes) requireInteger("a dead time's mode", mode, 0, modes - 1);
    fill("esrDrops", "f64", modes * this.#states * (this.#states + 2));
    fill("deadModes", "i32", modes * modes * 2);
    fill("switchingLosses", "f64", modes * modes);
    requireLength("the sensors", spec.sensors, this.#states + 3);
    const sensors = core.read(layouts.Hardware, this.address, "sensors");
    for (const [i, sensor] of spec.sensors.entries())
      core.write(layouts.Sensor, sensors + i * layouts.Sensor.size, sensor);
    core.i32(core.read(layouts.Hardware, this.address, "random"), 2).set(spec.noiseSeed);
    core.write(layouts.Hardware, this.address, { delayed: Number(spec.delayed), lastDecision: 0 });
  }
}
