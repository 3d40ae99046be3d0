// What the other fcsmpc packages share with this one. It is no part of the API, and may change in any release.

export { recordedPeriods, requirePeerFits } from "./suites/run.js";
export type { Peer } from "./suites/setting.js";
export { type RemoteContender, type Spread, spreadOf } from "./timing/race.js";
