import type { CoreController } from "@fcsmpc/expert";
import { PREVIOUS_MODE } from "@fcsmpc/expert/internal";
import type { Column } from "./picks.js";

/** A controller's features, as the columns of a table. */
export const featureColumns = ({ converter, featureNames, modeNames }: CoreController): Column[] =>
  featureNames.map((name, i) =>
    name === PREVIOUS_MODE
      ? { name, unit: "", choices: modeNames }
      : { name, unit: converter.states[i]?.unit ?? (name === "vin" ? "V" : "A") },
  );
