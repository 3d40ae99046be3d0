// From the non-ideal effects to the numbers that the core works on.
import { type Imperfections, InputError } from "@fcsmpc/core-as";
import { Random } from "../math/random.js";
import type { Effects } from "../model/hardware.js";
import { gateChanges, type Model } from "../model/model.js";

/** An ADC spans ±1.25 times the rating of a current or an alternating voltage, and 0 to twice that of a direct voltage. */
export function adcOf(
  { features, layout }: Model,
  feature: number,
  bits: number,
): { step: number; lowest: number; highest: number } {
  const { unit, rating } = features[feature];
  const isDirect = unit === "V" && (!layout.vectors || feature === layout.vin);
  const [lowest, highest] = isDirect ? [0, 2 * rating] : [-1.25 * rating, 1.25 * rating];
  return { step: bits > 0 && unit !== "Wb" ? (highest - lowest) / 2 ** bits : 0, lowest, highest };
}

export function requireDeadTimeFits(
  { period, switches }: Pick<Model, "period" | "switches">,
  deadTime: number,
): void {
  if (deadTime >= period)
    throw new InputError(`a dead time of ${deadTime} s must be shorter than the period, ${period} s`);
  if (deadTime > 0 && switches.length === 0)
    throw new InputError("dead time needs the converter's switches, and the gates of each mode");
}

const deadModes = new WeakMap<Model, number[]>();

/** Indexed [previous mode][mode][signs]. It is the same for every run, and large for a three-level bridge. */
function deadModesOf(model: Model): number[] {
  const { modes, legs } = model;
  const table =
    deadModes.get(model) ??
    modes.flatMap((_, from) =>
      modes.flatMap((_, to) =>
        Array.from({ length: 2 ** legs.length }, (_, signs) =>
          from === to ? to : model.deadMode(from, to, signs),
        ),
      ),
    );
  deadModes.set(model, table);
  return table;
}

function switchingLosses(model: Model, energy: number): number[] {
  const lossPerAmp = energy / model.period / model.size.current;
  const changes = model.legs.map(({ gates }) => gateChanges(model, gates).flat());
  return changes[0].flatMap((_, transition) => changes.map((counts) => counts[transition] * lossPerAmp));
}

export function imperfectionsOf(model: Model, effects: Required<Effects>, noiseSeed: number): Imperfections {
  requireDeadTimeFits(model, effects.deadTime);
  const random = new Random("noise", noiseSeed);
  return {
    noiseSeed: [random.below(2 ** 32), random.below(2 ** 32)],
    sensors: model.features.map(({ unit }, i) => ({
      offset: unit === "A" ? effects.currentOffset : unit === "V" ? effects.voltageOffset : 0,
      noise: unit === "A" ? effects.currentNoise : unit === "V" ? effects.voltageNoise : 0,
      ...adcOf(model, i, effects.adcBits),
    })),
    legCurrents: model.legs.map(({ current }) => current),
    deadModes: effects.deadTime > 0 ? deadModesOf(model) : undefined,
    switchingLosses:
      effects.switchingEnergy > 0 ? switchingLosses(model, effects.switchingEnergy) : undefined,
    sharing: model.sharing,
    delayed: effects.delay === 1,
  };
}
