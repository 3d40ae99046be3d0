import { type AnyController, modelOf, PREVIOUS_MODE } from "@fcsmpc/expert/internal";
import type { Column } from "./picks.js";

/** A controller's features, as the columns of a table. */
export const featureColumns = ({ converter, featureNames, modeNames }: AnyController): Column[] =>
  featureNames.map((name, i) =>
    name === PREVIOUS_MODE
      ? { name, unit: "", choices: modeNames }
      : { name, unit: modelOf(converter).features[i].unit },
  );
