// The PI cascade's settings, and how a policy compares with it.
import { figure, type Table } from "@fcsmpc/bench/view";
import type { PwmSettings } from "@fcsmpc/expert";
import type { PwmComparison, Response, StepPlot } from "@fcsmpc/learn/internal";
import { lineFigure } from "./figure.js";
import { figures, type Html, html, section, table } from "./html.js";

type Compared = Exclude<PwmComparison, { failure: string }>;

/** Figures that differ by less than this share are about the same. */
const MARGIN = 0.05;

const listed = (items: string[]): string => new Intl.ListFormat("en").format(items);

function withUnit(value: number, unit: string): string {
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

export const pwmSettingsTable = ({ frequency, voltageLoop, currentLoop, balancing }: PwmSettings): Table => ({
  title: `A PI cascade with a carrier of ${withUnit(frequency, "Hz")}`,
  head: ["loop", "kp", "ki"],
  rows: [
    ["voltage (A/V, A/(V·s))", figure(voltageLoop.kp, 3), figure(voltageLoop.ki, 3)],
    ["current (V/A, V/(A·s))", figure(currentLoop.kp, 3), figure(currentLoop.ki, 3)],
    ...(balancing > 0 ? [["balancing (1/s)", figure(balancing, 3), ""]] : []),
  ],
});

/** The figures on which one of the two wins. Less is better, and a time is infinite if the output did not settle. */
function contestsOf({ signals: [output, current], policy, pwm, step }: Compared) {
  const contest = (name: string, unit: string, read: (response: Response) => number | null | undefined) => {
    const values = [policy, pwm].map((each) => read(each) ?? Infinity);
    return {
      name,
      // A time says nothing finer than a cycle of the switching.
      winner: [0, 1].find(
        (who) => values[who] + (unit === "s" ? 1 / policy.frequency : 0) < (1 - MARGIN) * values[1 - who],
      ),
      cells: values.map((value) => (Number.isFinite(value) ? withUnit(value, unit) : "never")),
    };
  };
  return [
    contest(`the ripple of ${output}`, "V", (each) => each.outputRipple),
    contest(`the ripple of ${current}`, "A", (each) => each.currentRipple),
    ...(step
      ? [
          contest("the dip", "V", (each) => each.step?.dip),
          contest("the overshoot", "V", (each) => each.step?.overshoot),
          contest("the settling time", "s", (each) => each.step?.settling),
        ]
      : []),
  ];
}

/** Which of the two wins, in a sentence or two. */
export function describePwm(comparison: PwmComparison): string {
  if ("failure" in comparison)
    return `The policy could not be compared with PI and PWM: ${comparison.failure}.`;
  const { policy, pwm } = comparison;
  const contests = contestsOf(comparison);
  const winsOf = (who?: number): typeof contests => contests.filter(({ winner }) => winner === who);
  const wins = [1, 0].flatMap((who) => {
    const items = winsOf(who).map(({ name, cells }) => `${name} (${cells[who]} against ${cells[1 - who]})`);
    return items.length > 0 ? `${who ? "PWM" : "the policy"} wins on ${listed(items)}` : [];
  });
  const ties = winsOf(undefined);
  const clauses = [
    ...wins,
    ...(ties.length > 0 ? [`they tie on ${listed(ties.map(({ name }) => name))}`] : []),
  ];
  const [own, other] = [policy, pwm].map(({ frequency }) => withUnit(frequency, "Hz"));
  return [
    Math.abs(pwm.frequency / policy.frequency - 1) < MARGIN
      ? `At the same switching frequency of ${own}, ${clauses.join("; ")}.`
      : `PWM skips pulses, and switches at ${other} where the policy does at ${own}. Then ${clauses.join("; ")}.`,
    ...(pwm.failures.length > 0
      ? [`With the gains that were found, PWM fails the spec at the nominal point: ${pwm.failures[0]}.`]
      : []),
  ].join(" ");
}

/** None if there was nothing to compare. */
export function pwmTables(comparison: PwmComparison): Table[] {
  if ("failure" in comparison) return [];
  const { signals, policy, pwm, step } = comparison;
  const row = (label: string, unit: string, read: (response: Response) => number): string[] => [
    label,
    ...[policy, pwm].map((each) => withUnit(read(each), unit)),
  ];
  const ofStep = step
    ? `The load steps between ${withUnit(step.from, "A")} and ${withUnit(step.to, "A")}. The dip and the overshoot count from vref, and ${signals[0]} has settled within ±${withUnit(step.band, "V")}.`
    : "The ranges leave no room for a load step.";
  return [
    {
      title: "The policy against PI and PWM",
      head: ["", "policy", "PI and PWM"],
      rows: [
        row("device switching frequency", "Hz", (each) => each.frequency),
        ...contestsOf(comparison).map(({ name, cells }) => [name.replace("the ", ""), ...cells]),
        ...(step ? [row(`peak of ${signals[1]}`, "A", (each) => each.step?.peakCurrent ?? 0)] : []),
      ],
      note: `The ripple is from peak to peak, at the nominal point. ${ofStep}`,
    },
  ];
}

async function stepFigure({ signal, unit, series }: StepPlot): Promise<{ svg: string; caption: string }> {
  const inMs = (points: StepPlot["series"]["pwm"]) => points.map(({ x, y }) => ({ x: 1e3 * x, y }));
  const svg = await lineFigure({
    x: { title: "time from the step (ms)" },
    y: { title: `${signal} (${unit})` },
    series: [
      { name: "policy", points: inMs(series.policy) },
      { name: "PI and PWM", points: inMs(series.pwm) },
    ],
  });
  return { svg, caption: `${signal} as the load steps up, with its extremes between the samples.` };
}

export async function pwmSection(comparison: PwmComparison): Promise<Html> {
  const plots = "failure" in comparison ? [] : await Promise.all(comparison.plots.map(stepFigure));
  const tables =
    "failure" in comparison ? [] : [...pwmTables(comparison), pwmSettingsTable(comparison.settings)];
  return html`${section("Would PI and PWM do as well?", html`<p>${describePwm(comparison)}</p>`, figures(...plots))}${tables.map(table)}`;
}
