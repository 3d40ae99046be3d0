// A converter's diodes: their currents in the modes, and their forward voltages.
import { type Diode, own, short } from "../../model/model.js";
import type { Converter, ForwardDrop } from "./converter.js";
import { amplitudesOf } from "./operating-point.js";

/** kT/q at SPICE's 27 °C, in V. */
const THERMAL_VOLTAGE = 0.025865;

/** A resistor beside a diode takes a little of the current, and that share is still the same current. */
const rounded = (term: number): number => Number(term.toFixed(3));

/** What flows through a resistor does not keep a diode conducting, so only the inductors' terms count. leaks.ts judges the rest. */
export function diodesOf({ modes, states, diodes: drops }: Converter): Diode[] {
  const found = new Map<string, Diode>();
  for (const [mode, { diodes = {} }] of modes.entries())
    for (const [name, terms] of Object.entries(diodes)) {
      const current = states.map((state) => (state.unit === "A" ? rounded(own(terms, state.name) ?? 0) : 0));
      if (!current.some(Boolean)) continue;
      const key = `${name} ${current}`;
      const diode = found.get(key) ?? {
        name,
        modes: [],
        current,
        voltage: 0,
        resistance: 0,
        ...own(drops, name),
      };
      diode.modes.push(mode);
      const bypass = states.map((state) => (state.unit === "V" ? (own(terms, state.name) ?? 0) : 0));
      if (bypass.some(Boolean)) diode.bypass = Object.assign(diode.bypass ?? [], { [mode]: bypass });
      found.set(key, diode);
    }
  return [...found.values()];
}

export const diodeNames = ({ modes }: Pick<Converter, "modes">): string[] => [
  ...new Set(modes.flatMap(({ diodes = {} }) => Object.keys(diodes))),
];

/** Shockley's law: the saturation current in A, and the emission coefficient. */
interface Junction {
  saturation: number;
  emission?: number;
}

/** A junction becomes its tangent at the heaviest load. The rounding hides any difference between runtimes' logarithms. */
export function forwardDrops(
  converter: Converter,
  given: Record<string, Partial<ForwardDrop> | Junction>,
): Record<string, ForwardDrop> {
  const [diodes, amplitudes] = [diodesOf(converter), amplitudesOf(converter)];
  const signs = converter.states.map(({ target }) => Math.sign((target.iref ?? 0) + (target.io ?? 0)));
  function dropOf(name: string, law: (typeof given)[string]): ForwardDrop {
    if (!("saturation" in law)) return { voltage: law.voltage ?? 0, resistance: law.resistance ?? 0 };
    const currents = diodes
      .filter((diode) => diode.name === name)
      .map(({ current }) =>
        Math.abs(current.reduce((sum, term, i) => sum + term * signs[i] * amplitudes[i], 0)),
      );
    const heaviest = Math.max(0, ...currents);
    if (heaviest === 0) return { voltage: 0, resistance: 0 };
    const slope = (law.emission ?? 1) * THERMAL_VOLTAGE;
    const resistance = slope / (heaviest + law.saturation);
    const voltage = slope * Math.log1p(heaviest / law.saturation) - resistance * heaviest;
    return { voltage: short(Math.max(voltage, 0)), resistance: short(resistance) };
  }
  return Object.fromEntries(Object.entries(given).map(([name, law]) => [name, dropOf(name, law)]));
}
