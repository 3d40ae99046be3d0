import {
  type AnyConverter,
  type Converter,
  featureNames,
  isInverter,
  modeNames,
  parseConverter,
} from "@fcsmpc/expert";
import { modelOf } from "@fcsmpc/expert/internal";

/** All of a circuit but the values of its components. */
const circuitOf = (converter: AnyConverter): unknown =>
  isInverter(converter)
    ? [converter.states, converter.parameters, converter.output, converter.flux]
    : [converter.states.map(({ storage }) => storage), modelOf(converter).equations().coefficients];

function unitOf(converter: AnyConverter, component: string): string {
  if (isInverter(converter)) return { L: "H", C: "F" }[component[0].toUpperCase()] ?? "Ω";
  return converter.states.find(({ storage }) => storage.includes(component))?.unit === "A" ? "H" : "F";
}

/** Losses make derived targets depend a little on the ranges. A state that was trained with no target may have any. */
function haveLikeTargets(trained: Converter, other: Converter): boolean {
  return trained.states.every(({ target }, i) => {
    const given = other.states[i].target;
    return (
      Object.keys(target).length === 0 ||
      Object.keys({ ...target, ...given }).every(
        (key) => Math.abs((target[key] ?? 0) - (given[key] ?? 0)) <= 0.02,
      )
    );
  });
}

/**
 * Why a policy trained on one converter cannot run another, if it cannot. The name is no reason,
 * nor is a component error of the size that it was trained on.
 */
export function misfit(trained: AnyConverter, given: AnyConverter): string | undefined {
  const other = parseConverter(given);
  const differ = (aspect: (converter: AnyConverter) => unknown): boolean =>
    JSON.stringify(aspect(trained)) !== JSON.stringify(aspect(other));
  if (differ(featureNames)) return `it reads ${featureNames(trained).join(", ")}`;
  if (differ(modeNames)) return `it picks among ${modeNames(trained).join(", ")}`;
  if (differ(circuitOf)) return "their circuit equations differ";
  if (trained.period !== other.period) return `its period is ${trained.period} s, not ${other.period} s`;
  if (isInverter(trained) && isInverter(other) && differ((c) => modelOf(c).rotation))
    return `its frequency is ${trained.nominal.frequency} Hz, not ${other.nominal.frequency} Hz`;
  if (!isInverter(trained) && !isInverter(other)) {
    if (trained.vref !== other.vref) return `its vref is ${trained.vref} V, not ${other.vref} V`;
    if (!haveLikeTargets(trained, other)) return "their targets differ";
  }
  const tolerance = trained.ranges.components;
  for (const [name, value] of Object.entries(trained.components)) {
    if (Math.abs(other.components[name] - value) <= (tolerance + 1e-9) * value) continue;
    const unit = unitOf(trained, name);
    return `it knows ${name} = ${value} ${unit} ± ${Math.round(100 * tolerance)}%, not ${other.components[name]} ${unit}`;
  }
  return undefined;
}
