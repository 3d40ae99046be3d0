import { type Converter, featureNames, modeNames } from "@fcsmpc/expert";
import { coefficientsOf, targetsOf } from "@fcsmpc/expert/internal";

/**
 * Why a policy trained on one converter cannot run another, if it cannot. The name is no reason,
 * nor is a component error of the size that it was trained on.
 */
export function misfit(trained: Converter, other: Converter): string | undefined {
  const differ = (aspect: (converter: Converter) => unknown): boolean =>
    JSON.stringify(aspect(trained)) !== JSON.stringify(aspect(other));
  if (differ(featureNames)) return `it reads ${featureNames(trained).join(", ")}`;
  if (differ(modeNames)) return `it picks among ${modeNames(trained).join(", ")}`;
  if (
    differ((c) => [c.states.map(({ storage }) => storage), c.modes.map((mode) => coefficientsOf(c, mode))])
  ) {
    return "their circuit equations differ";
  }
  if (trained.period !== other.period) return `its period is ${trained.period} s, not ${other.period} s`;
  if (trained.vref !== other.vref) return `its vref is ${trained.vref} V, not ${other.vref} V`;
  if (differ(targetsOf)) return "their targets differ";
  const tolerance = trained.ranges.components;
  for (const [name, value] of Object.entries(trained.components)) {
    if (Math.abs(other.components[name] / value - 1) <= tolerance + 1e-9) continue;
    const unit = trained.states.find(({ storage }) => storage.includes(name))?.unit === "A" ? "H" : "F";
    return `it knows ${name} = ${value} ${unit} ± ${Math.round(100 * tolerance)}%, not ${other.components[name]} ${unit}`;
  }
  return undefined;
}
