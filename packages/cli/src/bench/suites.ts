export const USUAL_SUITES = ["decisions", "tail", "horizon", "closedLoop", "training"];
export const CORE_SUITES = [...USUAL_SUITES, "problems"];
/** The last two need Node. */
export const ALL_SUITES = [...CORE_SUITES, "workers", "memory"];
export const POLICY_SUITES = ["closedLoop", "workers", "memory"];
