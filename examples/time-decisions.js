// How much faster is the shipped policy than its expert, on this machine?
import { benchmarkTables, describeHeadline, runBenchmarks } from "fcsmpc/bench";

// Drop `quick` for figures that you mean to quote.
const results = await runBenchmarks({ suites: ["decisions"], quick: true });

const [{ head, rows }] = benchmarkTables(results);
console.table(rows.map((row) => Object.fromEntries(row.slice(0, 4).map((cell, i) => [head[i], cell]))));
console.log(describeHeadline(results.headline));
