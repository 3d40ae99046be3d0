import type { Benchmarks } from "@fcsmpc/bench";
import type { Table } from "@fcsmpc/bench/view";
import { lineFigure } from "./figure.js";
import { figures, type Heading, note, page, section, table } from "./html.js";

/** The files of a benchmark's report, by name. */
export async function renderBenchReport(
  heading: Heading,
  summary: string | undefined,
  tables: Table[],
  { horizon }: Benchmarks,
): Promise<Record<string, string>> {
  const plots: Record<string, string> = {};
  if (horizon) {
    const x = { title: "horizon N (periods)", format: "d" };
    const series = (
      y: (point: NonNullable<Benchmarks["horizon"]>[number]) => { y: number; low?: number; high?: number },
    ) =>
      ["beam", "exact"].map((name) => ({
        name,
        points: horizon
          .filter(({ search }) => search === name)
          .map((point) => ({ x: point.horizon, ...y(point) })),
      }));
    plots["horizon-time.svg"] = await lineFigure({
      x,
      y: { title: "decision time (ns, log scale)", log: true, format: ".6~g" },
      series: series(({ ns }) => ({ y: ns.median, low: ns.low, high: ns.high })),
    });
    plots["horizon-cost.svg"] = await lineFigure({
      x,
      y: { title: "mean stage cost (log scale)", log: true, format: ".6~g" },
      series: series(({ cost }) => ({ y: cost ?? Number.NaN })),
    });
  }
  const captions = [
    "The median time of a decision in throughput, with its quartiles.",
    "The closed-loop cost on unseen episodes of s2 and s3, with any switching penalty.",
  ];
  const shown = Object.values(plots).map((svg, i) => ({ svg, caption: captions[i] }));
  const [first, ...rest] = tables.map(table);
  return {
    ...plots,
    "report.html": page(
      heading,
      note(summary),
      first,
      horizon && section("The horizon", figures(...shown)),
      rest,
    ),
  };
}
