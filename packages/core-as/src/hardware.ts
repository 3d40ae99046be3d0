import { requireFinite, requireInteger, requireLength } from "./checks.js";
import type { Core } from "./core.js";
import { type FeatureLayout, outputCount, plantStates } from "./feature-layout.js";
import { layouts } from "./generated/layouts.js";

/** The fields of these names in assembly/loop/hardware.ts, sensors.ts and sharing-loop.ts, which document them. */
export interface Imperfections {
  /** Two whole numbers of 32 bits. */
  noiseSeed: readonly [number, number];
  sensors: readonly Record<keyof typeof layouts.Sensor.fields, number>[];
  legCurrents: readonly (readonly number[])[];
  esrDrops?: readonly number[];
  deadModes?: readonly number[];
  switchingLosses?: readonly number[];
  sharing?: { directions: readonly number[]; gain: number; most: number };
  delayed: boolean;
}

const MOST_LEGS = 6;

type Table = "directions" | "trims" | "esrDrops" | "legCurrents" | "deadModes" | "switchingLosses";

/** The memory of a run's non-ideal effects. */
export class HardwareMemory {
  readonly address: number;
  readonly #core: Core;
  readonly #layout: FeatureLayout;
  readonly #modes: number;
  readonly #sharing: number;
  readonly #sensors: number;
  readonly #tables: Record<Table, number>;

  constructor(core: Core, layout: FeatureLayout, modes: number) {
    this.#core = core;
    this.#layout = layout;
    this.#modes = modes;
    const { esrDrops, legCurrents, deadModes, switchingLosses } = this.#lengths(MOST_LEGS);
    this.#sharing = core.allocate(layouts.SharingLoop.size);
    this.#tables = {
      directions: core.allocate(layout.states * 8),
      trims: core.allocate(layout.states * 8),
      esrDrops: core.allocate(esrDrops * 8),
      legCurrents: core.allocate(legCurrents * 8),
      deadModes: core.allocate(deadModes * 4),
      switchingLosses: core.allocate(switchingLosses * 8),
    };
    this.#sensors = core.allocate(layout.features * layouts.Sensor.size);
    this.address = core.create(layouts.Hardware, { random: core.allocate(8) });
  }

  reset(spec: Imperfections): void {
    const core = this.#core;
    const legs = spec.legCurrents.length;
    requireInteger("the number of legs", legs, 0, MOST_LEGS);
    const fill = (name: Table, type: "f64" | "i32", values?: readonly number[]): number => {
      if (!values) return 0;
      requireLength(name, values, this.#lengths(legs)[name]);
      requireFinite(name, values);
      core[type](this.#tables[name], values.length).set(values);
      return this.#tables[name];
    };
    for (const mode of spec.deadModes ?? []) requireInteger("a dead time's mode", mode, 0, this.#modes - 1);
    requireLength("the sensors", spec.sensors, this.#layout.features);
    const sensors = this.#sensors;
    for (const [i, sensor] of spec.sensors.entries())
      core.write(layouts.Sensor, sensors + i * layouts.Sensor.size, sensor);
    core.i32(core.read(layouts.Hardware, this.address, "random"), 2).set(spec.noiseSeed);
    const { sharing } = spec;
    if (sharing) {
      requireFinite("the sharing loop", [sharing.gain, sharing.most]);
      core.write(layouts.SharingLoop, this.#sharing, {
        ...sharing,
        directions: fill("directions", "f64", sharing.directions),
        trims: fill(
          "trims",
          "f64",
          sharing.directions.map(() => 0),
        ),
      });
    }
    core.write(layouts.Hardware, this.address, {
      sensors: spec.sensors.some(({ offset, noise, step }) => offset || noise || step) ? sensors : 0,
      sharing: sharing ? this.#sharing : 0,
      esrDrops: fill("esrDrops", "f64", spec.esrDrops),
      legCurrents: fill("legCurrents", "f64", spec.legCurrents.flat()),
      deadModes: fill("deadModes", "i32", spec.deadModes),
      switchingLosses: fill("switchingLosses", "f64", spec.switchingLosses),
      // Only dead time and switching losses need the legs' currents.
      legs: spec.deadModes || spec.switchingLosses ? legs : 0,
      delayed: Number(spec.delayed),
      lastDecision: 0,
    });
  }

  #lengths(legs: number): Record<Table, number> {
    const [layout, modes] = [this.#layout, this.#modes];
    return {
      directions: layout.states,
      trims: layout.states,
      esrDrops: modes * layout.states * (plantStates(layout) + 1 + outputCount(layout)),
      legCurrents: legs * layout.states,
      deadModes: modes * modes * 2 ** legs,
      switchingLosses: modes * modes * legs,
    };
  }
}
