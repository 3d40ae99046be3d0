import { type AnyConverter, featureNames, modeNames } from "@fcsmpc/expert";
import { checkedConverter, modelOf } from "@fcsmpc/expert/internal";

/** Losses make derived targets depend a little on the ranges. A state that was trained with no target may have any. */
function haveLikeTargets(trained: AnyConverter, other: AnyConverter): boolean {
  const [own, given] = [trained, other].map(({ states }) =>
    states.map((state) => ("target" in state ? state.target : {})),
  );
  return own.every(
    (target, i) =>
      Object.keys(target).length === 0 ||
      Object.keys({ ...target, ...given[i] }).every(
        (key) => Math.abs((target[key] ?? 0) - (given[i][key] ?? 0)) <= 0.02,
      ),
  );
}

/**
 * Why a policy trained on one converter cannot run another, if it cannot. The name is no reason,
 * nor is a component error of the size that it was trained on.
 */
export function misfit(trained: AnyConverter, given: AnyConverter): string | undefined {
  const other = checkedConverter(given);
  const [model, otherModel] = [modelOf(trained), modelOf(other)];
  const differ = (aspect: (converter: AnyConverter) => unknown): boolean =>
    JSON.stringify(aspect(trained)) !== JSON.stringify(aspect(other));
  if (differ((each) => modelOf(each).layout.vref !== undefined))
    return `it was trained ${model.layout.vref === undefined ? "with neither softStart nor" : "with softStart or"} ranges.vref`;
  if (differ(featureNames)) return `it reads ${featureNames(trained).join(", ")}`;
  if (differ(modeNames)) return `it picks among ${modeNames(trained).join(", ")}`;
  if (differ((each) => modelOf(each).circuit)) return "their circuit equations differ";
  if (trained.period !== other.period) return `its period is ${trained.period} s, not ${other.period} s`;
  if (differ((each) => modelOf(each).rotation))
    return `its frequency is ${model.frequency} Hz, not ${otherModel.frequency} Hz`;
  const [own = [], wanted = []] = [model.setPoints, otherModel.setPoints];
  if (wanted.some((vref) => !(vref >= Math.min(...own) && vref <= Math.max(...own))))
    return `its vref is ${[...new Set(own)].join(" to ")} V, not ${[...new Set(wanted)].join(" to ")} V`;
  if (!haveLikeTargets(trained, other)) return "their targets differ";
  const tolerance = trained.ranges.components;
  if (differ((each) => Boolean(modelOf(each).grid)))
    return `it was trained ${model.grid ? "with" : "without"} the key grid`;
  if (model.link?.setPoint !== otherModel.link?.setPoint)
    return `it holds its link at ${model.link?.setPoint} V, not ${otherModel.link?.setPoint} V`;
  if (differ((each) => [modelOf(each).grid?.inductance, modelOf(each).grid?.resistance]))
    return `it knows a grid of ${model.grid?.inductance} H and ${model.grid?.resistance} Ω. To run it on another inductance, set ranges.gridInductance, or that column of a scenario`;
  for (const { name, value, unit } of model.components) {
    const given = otherModel.components.find((each) => each.name === name)?.value ?? 0;
    if (Math.abs(given - value) <= (tolerance + 1e-9) * value) continue;
    return `it knows ${name} = ${value} ${unit} ± ${Math.round(100 * tolerance)}%, not ${given} ${unit}`;
  }
  return undefined;
}
