export {
  type BenchmarkOptions,
  type Benchmarks,
  type Headline,
  runBenchmarks,
  type SpeedUp,
  type SuiteName,
} from "./suites/run.js";
export type { Spread } from "./timing/race.js";
// These three belong to the view, and stay here because they were released here.
export { benchmarkTables, describeHeadline, type Table } from "./view/index.js";
