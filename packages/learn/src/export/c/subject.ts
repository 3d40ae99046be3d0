// What the C files are printed from. A network and a search differ only in these parts.
import type { PolicyOrSearch, StoredVerdict } from "../../policy/policy.js";
import type { Tables } from "./text.js";

/** The body of `pick`, after the checks of the features and the declaration of `previous`. It may use the `int i`. */
export interface Decision {
  /** The name of its row of features. */
  parameter: string;
  /** Types and static functions that it needs. */
  functions: string;
  /** They end by returning the mode. */
  statements: string[];
  stackBytes: number;
  /** An estimate for a slow call on a Cortex-M4. */
  instructions: number;
}

export interface Subject {
  controller: PolicyOrSearch;
  verdict?: StoredVerdict;
  /** For the header: the settings beside the converter's. */
  record: object;
  decision(tables: Tables): Decision;
}
