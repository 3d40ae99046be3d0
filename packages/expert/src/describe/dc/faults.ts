import { own, short } from "../../model/model.js";
import { type Converter, rolesOf } from "./converter.js";
import { capacitorStep } from "./floors.js";
import { coefficientsOf, ratesOf, weightsOf } from "./matrices.js";
import { amplitudesOf, currentStep, levelsOf, loadsOf, steadyCurrent } from "./operating-point.js";
import { atSetPointEnds } from "./set-point.js";

/** A fault that does not depend on the set-point is named once. */
export const dcFaults = (converter: Converter): Iterable<string> =>
  new Set(
    atSetPointEnds(converter).flatMap((fixed) => [
      ...faultsAt(fixed, converter.ranges.vref ? "ranges.vref" : "vref"),
    ]),
  );

/** `vrefKey` is the setting that the set-point comes from. */
function* faultsAt(converter: Converter, vrefKey: string): Generator<string> {
  const { kind, vref, nominal, ranges, limits, states, period } = converter;
  const controlled = rolesOf(converter).current;
  const current = states[controlled].name;
  for (const [key, vin] of [
    ["nominal.vin", nominal.vin],
    ...ranges.vin.map((end) => ["ranges.vin", end] as const),
  ] as const) {
    const levels = levelsOf(converter, vin);
    if (levels[0].slope < 0 && levels[levels.length - 1].slope > 0) continue;
    const falls = levels[0].slope < 0;
    const why =
      kind === "boost" && vin >= vref
        ? "a boost cannot step down: "
        : kind === "buck" && vin <= vref
          ? "a buck cannot step up: "
          : "";
    yield `${why}with ${key} at ${vin} V and ${vrefKey} at ${vref} V, no mode makes ${current} ${falls ? "rise" : "fall"}. Change ${key} or ${vrefKey}`;
    return;
  }
  const loads = loadsOf(converter);
  const overload = (
    [
      ["the nominal load", nominal.vin, loads.nominal],
      ["the heaviest load", ranges.vin[0], loads.most],
      ["the load that feeds back most", ranges.vin[0], Math.min(0, loads.least)],
    ] as const
  )
    .map(([load, vin, io]) => ({ load, vin, io, needed: steadyCurrent(converter, vin, io) }))
    .find(({ needed }) => needed > limits.iref[1] || needed < Math.min(0, limits.iref[0]));
  if (overload) {
    const { load, vin, io, needed } = overload;
    const size = ranges.P ? `${short(io * vref)} W` : `${Number((vref / io).toPrecision(12))} Ω`;
    yield `${load}, ${size} at ${vin} V, needs ${short(needed)} A, and limits.iref ends at ${limits.iref[Number(needed > 0)]} A. Raise the limits, or lighten the load`;
  }
  const step = currentStep(converter);
  if (step > limits.current[1] - limits.current[0]) {
    yield `one period moves ${current} by ${short(step)} A, which is more than all of limits.current. Shorten the period, or raise the inductance`;
  }
  const rates = ratesOf(converter);
  const weights = weightsOf(converter);
  const amplitudes = amplitudesOf(converter);
  for (const [i, { name, unit }] of states.entries()) {
    // No default limit lets a voltage swing by more than its own size.
    if (unit === "V" && i !== rolesOf(converter).output && !own(converter.spec?.swing, name)) {
      const jump = capacitorStep(converter, { vin: ranges.vin[0], io: loads.largest }, i);
      if (jump > amplitudes[i])
        yield `under the heaviest load, one period moves ${name} by ${short(jump)} V, which is more than the ${short(amplitudes[i])} V that it holds. Add capacitance there, shorten the period, or lighten the load`;
    }
    // A coupling times its counterpart is the square of the angle by which two states ring in a period.
    const angle = Math.sqrt(
      Math.max(...rates.map((rows) => rows.reduce((sum, row, j) => sum + Math.abs(row[i] * rows[i][j]), 0))),
    );
    if (angle > 1 && i !== controlled) {
      yield `${name} rings at ${short(angle / (2 * Math.PI * period))} Hz, too fast for a period of ${period} s to predict. Check the components' units, or shorten the period`;
    }
    const drives = converter.modes.map((mode) => coefficientsOf(converter, mode)[i][controlled]);
    const isIdle = converter.modes.every((mode) =>
      coefficientsOf(converter, mode)[i].every((k, j) => k === 0 || j === controlled),
    );
    if (
      i !== controlled &&
      weights[i] > 0 &&
      isIdle &&
      !(drives.some((k) => k > 0) && drives.some((k) => k < 0))
    ) {
      yield `${name} cannot be balanced: it needs a mode that charges it and one that discharges it`;
    }
  }
}
