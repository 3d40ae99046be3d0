// The checks of an inverter as it is installed: of its link, and of its harmonics.
import type { Interval } from "@fcsmpc/core-as";
import type { EndedHold, HarmonicLimits, HoldReadings, Judge } from "../../model/model.js";
import type { Reading } from "../../spec/check.js";
import { absolute, DEFAULT_SPEC, type Tolerance } from "../../spec/spec.js";
import { harmonicLimits, isShown } from "./grid-code.js";
import { GroupMeter, percentsOf } from "./groups.js";
import { floats, type Inverter, MIDPOINT } from "./inverter.js";

function linkReadings(inverter: Inverter, { whole, steady, before }: EndedHold): HoldReadings {
  const {
    link,
    spec = {},
    nominal: { vin },
  } = inverter;
  const ofLink = (name: Reading["name"], measured: Interval, limit?: Tolerance): Reading => ({
    ...{ name, measured, signal: "vin", unit: "V", target: vin },
    limit: limit === undefined ? null : absolute(limit, vin),
  });
  const [mean, [lowest, highest]] = [steady.mean("vin"), whole.extremes("vin")];
  const ofMidpoint = (): Reading => ({
    ...ofLink("balance", steady.extremes(MIDPOINT)),
    ...{ signal: MIDPOINT, target: 0, limit: absolute(spec.balance ?? DEFAULT_SPEC.balance, mean / 2) },
  });
  const regulated = (...readings: Reading[]): Reading[] => (link?.regulated ? readings : []);
  const [dip, peak] = [Math.min(lowest, vin), Math.max(highest, vin)];
  return {
    steady: [
      ...(floats(inverter) ? [ofMidpoint()] : []),
      ...regulated(
        ofLink("band", steady.extremes("vin"), spec.band ?? DEFAULT_SPEC.band),
        ofLink("meanError", [mean, mean], spec.meanError ?? DEFAULT_SPEC.meanError),
      ),
    ],
    step: before
      ? regulated(
          ofLink("overshoot", [peak, peak], spec.excursion),
          ofLink("dip", [dip, dip], spec.excursion),
        )
      : [],
  };
}

function worstHarmonic(signal: string, groups: number[][], limits: HarmonicLimits): Reading {
  const percents = percentsOf(groups, limits);
  const shares = limits.percents.map((limit, order) =>
    Number.isFinite(limit) ? percents[order] / limit : -1,
  );
  const order = shares.indexOf(Math.max(...shares));
  const [worst, limit] = [percents[order], limits.percents[order]];
  return { name: "harmonics", signal, order, unit: "%", measured: [worst, worst], target: 0, limit };
}

const NO_WINDOW = {
  name: "harmonics",
  reason: "they need 0.2 s of steady state, at a frequency that the period can show",
} as const;

/** The judge of the output's distortion, with these checks after its own. */
export function withSiteChecks(inverter: Inverter, steadySteps: number, judge: Judge): Judge {
  const [limits, { period, output }] = [harmonicLimits(inverter), inverter];
  let meter: GroupMeter | undefined;
  return {
    begin(point) {
      const [orders, { frequency = 0 }] = [limits?.percents.length, point];
      meter =
        orders && isShown(orders - 1, frequency, period)
          ? new GroupMeter(orders, frequency, period)
          : undefined;
      return judge.begin(point);
    },
    add(recorded, begin, end, isSteady) {
      judge.add(recorded, begin, end, isSteady);
      if (isSteady && recorded.outputMeans) meter?.add(recorded.outputMeans.subarray(2 * begin, 2 * end));
    },
    end(hold) {
      const [own, { steady, step }, groups] = [
        judge.end(hold).steady,
        linkReadings(inverter, hold),
        meter?.groups(),
      ];
      if (own.length === 0 && hold.steady.steps < steadySteps) return { steady: [], step };
      const harmonics = limits && groups ? [worstHarmonic(output, groups, limits)] : [];
      return {
        steady: [...own, ...harmonics, ...steady],
        step,
        unjudged: limits && !groups ? [NO_WINDOW] : [],
      };
    },
    metrics: (run) => judge.metrics(run),
  };
}
