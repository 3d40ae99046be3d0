import type { Hints } from "../model/hints.js";
import { type AnyConverter, isDrive, isInverter, modelOf } from "./converter.js";
import { dcHints } from "./dc/hints.js";
import { driveHints } from "./machine/hints.js";
import { inverterHints } from "./three-phase/hints.js";
import { isInstalled } from "./three-phase/inverter.js";

/** Of a checked converter. */
export const hintsOf = (converter: AnyConverter): Hints =>
  isDrive(converter)
    ? driveHints(converter, modelOf(converter))
    : isInverter(converter)
      ? inverterHints(converter, modelOf(converter))
      : dcHints(converter, modelOf(converter));

/** The oldest version of the policy and config formats that can hold a converter, its expert's settings and a recipe. */
export function versionFor(
  converter: AnyConverter,
  expert: { prediction?: string; weights?: AnyConverter["weights"] } = {},
  recipe?: { name: string; symmetry?: boolean },
): number {
  const isSupervised = modelOf(converter).blocks.some(({ kind }) => kind === "ramp" || kind === "trip");
  if (
    converter.spec?.swing ||
    converter.spec?.startup ||
    converter.spec?.interleaving ||
    isDrive(converter) ||
    (isInverter(converter) && isInstalled(converter)) ||
    isSupervised ||
    modelOf(converter).stacked?.length ||
    "diodes" in converter ||
    recipe?.symmetry
  )
    return 3;
  const isFirst =
    !expert.prediction && recipe?.name !== "best" && hintsOf(converter).isOfFirstVersion(expert.weights);
  return isFirst ? 1 : 2;
}
