// How a policy's figures compare with those of PWM.
import { figure, type Table } from "@fcsmpc/bench/view";
import type { StepPlot } from "@fcsmpc/learn/internal";
import { lineFigure } from "./figure.js";
import { figures, type Html, html, section, table } from "./html.js";

/** Figures that differ by less than this share are about the same. */
export const MARGIN = 0.05;

const listed = (items: string[]): string => new Intl.ListFormat("en").format(items);

export function withUnit(value: number, unit: string): string {
  if (unit === "%" || unit === "rpm") return `${figure(value, 3)}${unit === "%" ? "" : " "}${unit}`;
  const [size, prefix] = (
    [
      [1e6, "M"],
      [1e3, "k"],
      [1, ""],
      [1e-3, "m"],
      [1e-6, "µ"],
      [1e-9, "n"],
    ] as const
  ).find(([each]) => Math.abs(value) >= 0.9995 * each) ?? [1, ""];
  return `${figure(value / size, 3)} ${prefix}${unit}`;
}

/** A figure of the policy and then of PWM, of which less is better. */
export interface Contest {
  name: string;
  winner?: number;
  cells: string[];
}

/** A time is missing if it never came. A lead of less than `slack` is a tie. */
export function contestOf(
  name: string,
  unit: string,
  given: (number | null | undefined)[],
  slack = 0,
): Contest {
  const values = given.map((value) => value ?? Infinity);
  return {
    name,
    winner: [0, 1].find((who) => values[who] + slack < (1 - MARGIN) * values[1 - who]),
    cells: values.map((value) => (Number.isFinite(value) ? withUnit(value, unit) : "never")),
  };
}

export function describeContests(contests: readonly Contest[]): string {
  const winsOf = (who?: number): Contest[] => contests.filter(({ winner }) => winner === who);
  const wins = [1, 0].flatMap((who) => {
    const items = winsOf(who).map(({ name, cells }) => `${name} (${cells[who]} against ${cells[1 - who]})`);
    return items.length > 0 ? `${who ? "PWM" : "the policy"} wins on ${listed(items)}` : [];
  });
  const ties = winsOf(undefined).map(({ name }) => name);
  return [...wins, ...(ties.length > 0 ? [`they tie on ${listed(ties)}`] : [])].join("; ");
}

/** What the terminal and the report show of a comparison. Only the report has the `settings`. */
export interface AgainstPwm {
  conclusion: string;
  tables: Table[];
  settings?: Table;
  plots: (StepPlot & { caption: string })[];
}

export const notCompared = (failure: string): AgainstPwm => ({
  conclusion: `The policy could not be compared with PI and PWM: ${failure}.`,
  tables: [],
  plots: [],
});

async function stepFigure({
  signal,
  unit,
  series,
  caption,
}: AgainstPwm["plots"][number]): Promise<{ svg: string; caption: string }> {
  const inMs = (points: StepPlot["series"]["pwm"]) => points.map(({ x, y }) => ({ x: 1e3 * x, y }));
  const svg = await lineFigure({
    x: { title: "time from the step (ms)" },
    y: { title: `${signal} (${unit})` },
    series: [
      { name: "policy", points: inMs(series.policy) },
      { name: "PI and PWM", points: inMs(series.pwm) },
    ],
  });
  return { svg, caption };
}

export async function pwmSection({ conclusion, tables, settings, plots }: AgainstPwm): Promise<Html> {
  const drawn = figures(...(await Promise.all(plots.map(stepFigure))));
  return html`${section("Would PI and PWM do as well?", html`<p>${conclusion}</p>`, drawn)}${tables.concat(settings ?? []).map(table)}`;
}
