export type { Table } from "./display/format.js";
export { benchmarkTables, describeHeadline } from "./display/tables.js";
export type { Spread } from "./race.js";
export {
  type BenchmarkOptions,
  type Benchmarks,
  type Headline,
  runBenchmarks,
  type SpeedUp,
  type SuiteName,
} from "./run.js";
