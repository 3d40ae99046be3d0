// What the averaged model says of a circuit of the user's own: each state's target, and the feedforward.

import { InputError } from "@fcsmpc/core-as";
import { mean } from "../../math/linear.js";
import { averagedSteadyState, type SteadyState } from "./averaged.js";
import { type Combination, type Converter, rolesOf } from "./converter.js";
import { coefficientsOf } from "./matrices.js";
import { currentGains, loadsOf } from "./operating-point.js";

type Sample = SteadyState & { vin: number };

const tidy = (value: number, size = 1): number =>
  Math.abs(value) < 2e-4 * size ? 0 : Number(value.toPrecision(4));
const nonZero = (terms: Combination): Combination =>
  Object.fromEntries(Object.entries(terms).filter(([, k]) => k !== 0));

/** The constant and the slope of the line nearest to some points. */
function line(xs: readonly number[], ys: readonly number[]): [number, number] {
  const [x, y] = [mean(xs), mean(ys)];
  const spread = mean(xs.map((each) => (each - x) * (each - x)));
  const slope = spread > 1e-9 * x * x ? mean(xs.map((each, i) => (each - x) * (ys[i] - y))) / spread : 0;
  return [y - slope * x, slope];
}

/** Steady states under the heaviest load, at the values of vin around the nominal one that have such. */
function samplesOf(draft: Converter, io: number, isGiven: readonly boolean[]): Sample[] {
  const { nominal, ranges, states, vref } = draft;
  const inputs = [
    nominal.vin,
    Math.min(ranges.vin[0], 0.97 * nominal.vin),
    Math.max(ranges.vin[1], 1.03 * nominal.vin),
  ];
  return inputs.flatMap((vin) => {
    const pinned = states.flatMap(({ unit, target }, i) =>
      unit === "V" && isGiven[i] && Object.keys(target).length > 0
        ? [[i, (target.vref ?? 0) * vref + (target.vin ?? 0) * vin] as const]
        : [],
    );
    const steady = averagedSteadyState(draft, vin, io, new Map(pinned));
    return steady ? { ...steady, vin } : [];
  });
}

/** The modes in which no state but the output changes, and that does only through the load. */
function idleModes(draft: Converter): string[] {
  const { output } = rolesOf(draft);
  const n = draft.states.length;
  const isIdle = (rows: number[][]): boolean =>
    rows.every((row, i) => row.every((k, j) => k === 0 || j === i || (i === output && j === n + 1)));
  return draft.modes.flatMap((mode) => (isIdle(coefficientsOf(draft, mode)) ? mode.name : []));
}

/** Whether the circuit can step up, or down, or both. */
export function kindOf(draft: Converter): Converter["kind"] {
  const pinned = new Map([[rolesOf(draft).output, draft.vref]]);
  const [stepsUp, stepsDown] = [0.8, 1.25].map(
    (share) =>
      averagedSteadyState(draft, share * draft.vref, 1e-3 * loadsOf(draft).largest, pinned) !== undefined,
  );
  return stepsUp === stepsDown ? "buck-boost" : stepsUp ? "boost" : "buck";
}

/**
 * The draft with the targets that were not given, and with its feedforward unless `kind` was given. A voltage's
 * target is linear in vin and vref. A current's is a multiple of iref where it can be, and else takes io too.
 */
export function withSteadyState(
  draft: Converter,
  isGiven: readonly boolean[],
  isKindGiven: boolean,
): Converter {
  const { states, vref } = draft;
  const { current, output } = rolesOf(draft);
  const io = loadsOf(draft).largest;
  const samples = samplesOf(draft, io, isGiven.with(output, true));
  if (samples.length === 0) {
    if (isKindGiven) return draft;
    throw new InputError(
      `no share of the modes of ${draft.name} holds ${vref} V at the output from ${draft.nominal.vin} V under the heaviest load. Check vref, the equations and any targets`,
    );
  }
  const valuesOf = (state: number): number[] => samples.map((sample) => sample.states[state]);
  // iref is positive as power flows to the load, whichever way the inductor is drawn.
  const sign = isGiven[current] ? (states[current].target.iref ?? 1) : Math.sign(valuesOf(current)[0]) || 1;
  const references = valuesOf(current).map((value) => sign * value);

  function targetOf(state: number): Combination {
    if (states[state].unit === "V") {
      const [constant, perVin] = line(
        samples.map(({ vin }) => vin),
        valuesOf(state),
      );
      return nonZero({ vin: tidy(perVin), vref: tidy(constant / vref) });
    }
    const ratios = valuesOf(state).map((value, k) => value / references[k]);
    // Parallel phases differ a little where their resistances do, and are to share alike all the same.
    if (ratios.every((ratio) => Math.abs(Math.abs(ratio) - 1) < 0.02)) return { iref: Math.sign(ratios[0]) };
    if (ratios.every((ratio) => Math.abs(ratio - ratios[0]) < 1e-3))
      return nonZero({ iref: tidy(ratios[0]) });
    const [constant, perIref] = line(references, valuesOf(state));
    return nonZero({ iref: tidy(perIref), io: tidy(constant / io) });
  }

  const [perIo, perIoOverVin] = line(
    samples.map(({ vin }) => 1 / vin),
    references.map((value) => value / io),
  );
  const gains = { perIo: tidy(perIo), perIoOverVin: tidy(perIoOverVin, vref) };
  const usual = currentGains(draft);
  const isUsual =
    Math.abs(usual.perIo - perIo) < 1e-3 && Math.abs(usual.perIoOverVin - perIoOverVin) < 1e-3 * vref;
  const idle = idleModes(draft);
  return {
    ...draft,
    states: states.map((state, i) =>
      isGiven[i] || i === output ? state : { ...state, target: targetOf(i) },
    ),
    ...(idle.length > 0 && idle.length + 2 <= draft.modes.length && { unusedModes: idle }),
    ...(!isKindGiven && !isUsual && { currentGain: gains }),
  };
}
