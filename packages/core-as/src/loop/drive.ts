// A machine on its bridge, as data. assembly/plant/machine.ts and drive.ts document the fields.
import { InputError, LIMITS, requireFinite, requireInteger, requireLength } from "../checks.js";
import type { Core } from "../core.js";
import * as layouts from "../generated/layouts.js";
import { requireTable } from "../prediction.js";
import { CHUNK_STEPS, type Layout } from "./layout.js";
import { type LoadedModulator, MOST_EDGES, TICKS, withEdges } from "./modulator.js";
import type { LoadedPlant } from "./plant.js";
import type { Signals } from "./signals.js";

type Numbers<Name extends string> = Readonly<Record<Name, number>>;

/**
 * It gives the signals `id`, `iq`, `rotorCos`, `rotorSin`, `frequency`, `flux` and `vin`, the measured `isAlpha` and
 * `isBeta`, and the segments' `torque` and `speed`.
 */
export interface Drive
  extends Numbers<
    "limit" | "inertia" | "slew" | "deadTime" | "lossPerAmp" | "errorCos" | "errorSin" | "steps"
  > {
  machine: Numbers<
    | "period"
    | "polePairs"
    | "resistance"
    | "inductanceDirect"
    | "inductanceQuadrature"
    | "coupling"
    | "decay"
    | "magnetizing"
  >;
  /** The rotor's flux, its direction and its speed at the start. */
  start: Numbers<"fluxDirect" | "cos" | "sin" | "speed">;
}

/** assembly/decider/field-oriented.ts documents the fields. */
export interface FieldOriented
  extends Numbers<"kpDirect" | "kpQuadrature" | "kiDirect" | "kiQuadrature" | "anglePerTick" | "half"> {
  feedforward: readonly (readonly number[])[];
}

function loadFieldOriented(
  core: Core,
  signals: Signals,
  { feedforward, ...settings }: FieldOriented,
  { features }: Layout,
): LoadedModulator {
  requireInteger("the ticks of half a carrier", settings.half, TICKS, TICKS * TICKS);
  requireTable("the feedforward of the voltage", feedforward, 4, features + 1);
  const record = core.allocate(4 * (3 * MOST_EDGES * CHUNK_STEPS + 1));
  const [references, nextReferences, dead, before] = [0, 1, 2, 3].map(() => core.allocate(12));
  const address = core.create(layouts.FieldOriented, {
    ...{ ...settings, references, nextReferences, dead, before },
    feedforward: core.copy(Float64Array.from(feedforward.flat())),
    features: core.allocate(8 * features),
    alpha: signals.latest("isAlpha"),
    beta: signals.latest("isBeta"),
    edge: record,
  });
  return withEdges(core, layouts.FieldOriented, address, record);
}

/** `segment` is the address of the one in effect. */
export function loadDrive(
  core: Core,
  signals: Signals,
  { machine, start, ...rest }: Drive,
  layout: Layout,
  modes: number,
  { state, vin, segment }: { state: readonly number[]; vin: number; segment: number },
): LoadedPlant {
  requireInteger("the steps between a phase's levels", rest.steps, 1, 2);
  requireInteger("the number of modes", modes, (rest.steps + 1) ** 3, (rest.steps + 1) ** 3);
  requireInteger("the number of a drive's features", layout.features, 8, LIMITS.signals);
  requireLength("the initial state", state, 2);
  requireFinite("the angle of a period", [machine.polePairs * start.speed * machine.period], 1);
  if (
    !(Math.min(machine.inductanceDirect, machine.inductanceQuadrature, machine.period, machine.polePairs) > 0)
  )
    throw new InputError("a machine's inductances, its pole pairs and the period must be above 0");
  const [direct, quadrature] = state;
  const address = core.create(layouts.Drive, { ...machine, ...start, ...rest, direct, quadrature, vin });
  const at = (field: keyof typeof layouts.Drive.fields): number => address + layouts.Drive.fields[field][0];
  const read = (field: Parameters<typeof at>[0]): number => core.f64(at(field), 1)[0];
  core.f64(at("id"), 2).set(state);
  for (const name of ["id", "iq", "flux", "frequency"] as const) signals.define(name, at(name));
  for (const part of ["Cos", "Sin"] as const)
    for (const frame of ["frame", "sensed"] as const) signals.define(`rotor${part}`, at(`${frame}${part}`));
  for (const name of ["torque", "speed"] as const)
    signals.define(name, segment + layouts.Segment.fields[name][0]);
  return {
    parts: { plant: address, terminals: 0, events: 0 },
    grid: 0,
    loop: ["runDrive", "runFieldOriented", "observeDrive", "applyToDrive"],
    loadModulator: loadFieldOriented,
    measurable: [
      [0, at("alpha"), "isAlpha"],
      [1, at("beta"), "isBeta"],
      [layout.vin, at("vin")],
    ],
    sizes: { columns: 0, steps: 0, matrixBytes: 0 },
    now: () => ({ state: [read("id"), read("iq")], vin: read("vin") }),
  };
}
