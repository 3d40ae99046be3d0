// What the other fcsmpc packages share with this one. It is no part of the API, and may change in any release.
export { duration, figure, spread, type Table, times, withUnit } from "./display/format.js";
export { describeTail } from "./display/tables.js";
export { AGREEMENT, SCENARIOS, STAGE_COST } from "./display/terms.js";
export { beforeAndAfterTable, describeFailure, describeVerdict, verdictTable } from "./display/verdict.js";
export { type RemoteContender, type Spread, spreadOf } from "./race.js";
export { recordedPeriods, requirePeerFits } from "./run.js";
export type { Peer } from "./setting.js";
export { lineNames } from "./waveforms/data.js";
export { linesOf, modeRowsOf, panelsOf, spectraOf } from "./waveforms/of-model.js";
