// What a report has for a drive alone: its envelope, and the comparison with field-oriented control.
import { envelopeOf, figure, type Table } from "@fcsmpc/bench/view";
import type { FieldOrientedSettings } from "@fcsmpc/expert";
import type { Model } from "@fcsmpc/expert/internal";
import type { DriveComparison } from "@fcsmpc/learn/internal";
import { type AgainstPwm, contestOf, describeContests, notCompared, withUnit } from "./contests.js";
import { lineFigure } from "./figure.js";
import { figures, type Html, section } from "./html.js";

export const fieldOrientedTable = ({ frequency, bandwidth }: FieldOrientedSettings): Table => ({
  title: "Field-oriented PI control",
  head: ["", ""],
  rows: [
    ["carrier", withUnit(frequency, "Hz")],
    ["bandwidth of the current loops (rad/s)", figure(bandwidth, 3)],
  ],
});

export function againstFieldOriented(comparison: DriveComparison): AgainstPwm {
  if ("failure" in comparison) return notCompared(comparison.failure);
  const { settings, points, step, plots } = comparison;
  const steady = points.map(({ policy, pwm }) => [
    contestOf("the THD", "%", [policy.thd, pwm.thd]),
    contestOf("the torque's ripple", "Nm", [policy.torqueRipple, pwm.torqueRipple]),
  ]);
  const [name, unit] = step.name === "rise" ? ["the torque's rise time", "s"] : ["the speed's dip", "rpm"];
  const ofStep = contestOf(name, unit, [step.policy, step.pwm]);
  const [own, other] = [points[0].policy, points[0].pwm].map(({ frequency }) => withUnit(frequency, "Hz"));
  return {
    conclusion: `Field-oriented control switches at ${other} where the policy does at ${own}, at ${points[0].where}. There ${describeContests([...steady[0], ofStep])}.`,
    tables: [
      {
        title: "The policy against field-oriented control",
        head: ["", "policy", "PI and PWM"],
        rows: [
          ...points.flatMap(({ where, policy, pwm }, i) => [
            [`switching at ${where}`, ...[policy, pwm].map(({ frequency }) => withUnit(frequency, "Hz"))],
            ...steady[i].map((each) => [`${each.name} there`, ...each.cells]),
          ]),
          [ofStep.name, ...ofStep.cells],
        ],
        note: `The THD is in % of the fundamental, and the ripple is rms. ${step.name === "rise" ? "The rise is from no torque to 90% of the nominal one" : "The dip follows a step from no load to the nominal one"}, as the mean of several steps at the nominal speed.`,
      },
    ],
    settings: fieldOrientedTable(settings),
    plots: plots.map((plot) => ({
      ...plot,
      caption: `How ${plot.signal} answers a step of the ${step.name === "rise" ? "set-point" : "load"}.`,
    })),
  };
}

export async function envelopeSection(model: Model): Promise<Html | undefined> {
  const curves = envelopeOf(model);
  if (!curves) return undefined;
  const svg = await lineFigure({ x: { title: "speed (rpm)" }, y: { title: "torque (Nm)" }, series: curves });
  return section(
    "The envelope",
    figures({
      svg,
      caption:
        "The most torque that the voltage and the current limit give, and the most that training and the verdict ask for. It is the same in all four quadrants.",
    }),
  );
}
