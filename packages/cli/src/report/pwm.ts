// The PI cascade's settings, and how a policy compares with it.
import { figure, type Table } from "@fcsmpc/bench/view";
import type { PwmSettings } from "@fcsmpc/expert";
import type { PwmComparison, Response } from "@fcsmpc/learn/internal";
import { type AgainstPwm, contestOf, describeContests, MARGIN, notCompared, withUnit } from "./contests.js";

type Compared = Exclude<PwmComparison, { failure: string }>;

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
  // A time says nothing finer than a cycle of the switching.
  const contest = (name: string, unit: string, read: (response: Response) => number | null | undefined) =>
    contestOf(name, unit, [policy, pwm].map(read), unit === "s" ? 1 / policy.frequency : 0);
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
function describePwm(comparison: Compared): string {
  const { policy, pwm } = comparison;
  const clauses = describeContests(contestsOf(comparison));
  const [own, other] = [policy, pwm].map(({ frequency }) => withUnit(frequency, "Hz"));
  return [
    Math.abs(pwm.frequency / policy.frequency - 1) < MARGIN
      ? `At the same switching frequency of ${own}, ${clauses}.`
      : `PWM skips pulses, and switches at ${other} where the policy does at ${own}. Then ${clauses}.`,
    ...(pwm.failures.length > 0
      ? [`With the gains that were found, PWM fails the spec at the nominal point: ${pwm.failures[0]}.`]
      : []),
  ].join(" ");
}

function pwmTables(comparison: Compared): Table[] {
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

export function againstCascade(comparison: PwmComparison): AgainstPwm {
  if ("failure" in comparison) return notCompared(comparison.failure);
  return {
    conclusion: describePwm(comparison),
    tables: pwmTables(comparison),
    settings: pwmSettingsTable(comparison.settings),
    plots: comparison.plots.map((plot) => ({
      ...plot,
      caption: `${plot.signal} as the load steps up, with its extremes between the samples.`,
    })),
  };
}
