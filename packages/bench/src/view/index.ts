// What the page and the reports show: figures, tables, verdicts and the panels of a run. It loads no benchmark.
// Like `/internal`, it is no part of the API.
export { describeFailure, describeVerdict } from "@fcsmpc/expert/internal";
export { lineNames } from "../waveforms/data.js";
export { envelopeOf, shownUnit } from "./drive.js";
export { duration, figure, numericColumns, spread, type Table, times, withUnit } from "./format.js";
export {
  drawnFeatures,
  levelNames,
  linesOf,
  modeRowsOf,
  PHASE_NAMES,
  panelsOf,
  spectraOf,
  switchedState,
} from "./panels.js";
export { benchmarkTables, describeHeadline, describeNoise, describeTail } from "./tables.js";
export { AGREEMENT, SCENARIOS, STAGE_COST } from "./terms.js";
export { beforeAndAfterTable, verdictTable } from "./verdict.js";
