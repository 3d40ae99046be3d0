// A short search as straight lines of sums, within a loop over the modes and one over the parents for each period.
// It states what expert/src/control/twin.ts does, with all that is the same for every mode taken out of the loops.
import type { ModelSearchSpec, Rates } from "@fcsmpc/core-as";
import type { Feature } from "@fcsmpc/expert/internal";
import { type Factor, type Group, pruned, type Sum, Sums, type Term, type Value } from "./sums.js";

/** One period of the horizon. A factor for each mode is that of the mode which is tried. */
export interface Stage {
  /** Once for each mode, and then for each of its parents. */
  ofMode: Sum[];
  ofChild: Sum[];
  /** Their squares add to the cost. */
  errors: Value[];
  /** Each adds to the excess what its size is above `most`. With `isRound`, it is the sum of their squares that counts. */
  currents: { value: Value; most: number }[];
  isRound: boolean;
  /** What a child leaves for the next stage. */
  carried: Value[];
  /** The most children that there can be, and the most that go on. */
  children: number;
  kept: number;
}

export interface Program {
  /** One a feature, unless nothing reads it. */
  inputs: (Value | undefined)[];
  /** A factor for each mode is here that of the previous one. */
  prelude: Sum[];
  stages: Stage[];
  modes: number;
  allowed?: readonly (readonly boolean[])[];
  /** Indexed [previous mode][mode], unless they are all 0. */
  switchingCosts?: readonly (readonly number[])[];
  /** Of the errors, and of the currents. */
  groups: Record<"errors" | "currents", Group>;
}

/** In fixed point, a feature saturates at so many times its rating. */
const HEADROOM = 4;
/** Sums of products, and of squares, then stay below 2⁵³. */
const BITS = { value: 26, squared: 23 };

type Row = (Value | undefined)[];

/** A matrix as a polynomial in the angle of a period, indexed [power][row][column]. An entry is a number if all modes have the same. */
const factorsOf = (powers: readonly Rates[]): Factor[][][] =>
  powers.map((byMode) =>
    byMode[0].map((row, i) =>
      row.map((first, j) => {
        const all = byMode.map((rows) => rows[i][j]);
        return all.every((each) => Math.abs(each - first) <= 1e-12 * Math.abs(first)) ? first : all;
      }),
    ),
  );

/** The most children at each depth, and those of them that a beam keeps. */
function widthsOf({
  kind,
  horizon,
  beamWidth,
  prediction: { allowed, slopes },
}: ModelSearchSpec): Pick<Stage, "children" | "kept">[] {
  const followers =
    allowed?.map((row) => row.flatMap((may, mode) => (may ? mode : []))) ??
    slopes.map(() => [...slopes.keys()]);
  let [paths, kept] = [slopes.map(() => 1), 1];
  return Array.from({ length: horizon }, () => {
    paths = followers.map((modes) => modes.reduce((sum, mode) => sum + paths[mode], 0));
    const children = Math.min(Math.max(...paths), kept * Math.max(...followers.map(({ length }) => length)));
    kept = kind === "beam" ? Math.min(children, beamWidth) : children;
    return { children, kept };
  });
}

export function programOf(spec: ModelSearchSpec, features: readonly Feature[]): Program {
  const { prediction, weights, delayModel, delayPerAngle = [], switchingCosts } = spec;
  const { slopes, perAngle = [], targets, rotation, limits, radius, valves = [], allowed } = prediction;
  const [names, states, fractions]: [{ count: number }, number, Group] = [
    { count: 0 },
    targets.length,
    { bound: 0 },
  ];
  const groups = { errors: { bound: 0, bits: BITS.squared }, currents: { bound: 0, bits: BITS.squared } };
  const prelude = new Sums(names);
  const ofFeature = features.map((): Group => ({ bound: 0, bits: BITS.value }));
  // The two parts of a vector turn into each other, and a direction takes the scale of its length.
  for (const i of rotation?.pairs ?? []) ofFeature[i] = ofFeature[i + 1] = ofFeature[rotation?.length ?? i];
  const inputs = features.map(({ rating, unit }, i): Value => {
    // A series holds for an angle of up to 1.
    const most = i === rotation?.feature ? 1 / Math.abs(rotation.angle) : Infinity;
    const [group, bound] = unit
      ? [ofFeature[i], Math.min(HEADROOM * (rating || 1), most, 32_000)]
      : [fractions, 1];
    group.bound = Math.max(group.bound, bound);
    return { name: `z${i}`, group, bound };
  });

  const speed = inputs[rotation?.feature ?? -1];
  const angle = rotation && prelude.add(fractions, [[rotation.angle, speed]], speed ? 0 : rotation.angle);
  const square = angle && prelude.add(fractions, [[angle, angle]]);
  /** Horner's form of cos (from n = 1) or of sin ÷ angle (from n = 2). */
  function series(n: number, coefficient = 1): Value | undefined {
    const next = -coefficient / (n * (n + 1));
    const rest =
      square && Math.abs(next) * square.bound ** ((n + 1) / 2) > 1e-8 ? series(n + 2, next) : undefined;
    return prelude.add(fractions, square ? [[square, rest]] : [], coefficient);
  }
  const [cos, sin] = (
    speed && angle
      ? [series(1), prelude.add(fractions, [[angle, series(2)]])]
      : [Math.cos, Math.sin].map((part) => part(rotation?.angle ?? 0))
  ) as [Factor, Factor];
  const back = typeof sin === "number" ? -sin : (prelude.add(fractions, [[-1, sin as Value]]) ?? 0);
  const turned = (row: Row): Row =>
    row.map((value, i) => {
      if (rotation?.pairs.includes(i))
        return prelude.add(ofFeature[i], [
          [cos, value],
          [back, row[i + 1]],
        ]);
      return rotation?.pairs.includes(i - 1)
        ? prelude.add(ofFeature[i], [
            [cos, value],
            [sin, row[i - 1]],
          ])
        : value;
    });

  /** Row i of a polynomial's matrix times the `values`, with those entries that `takes`, plus `more`. */
  function product(
    sums: Sums,
    powers: Factor[][][],
    i: number,
    values: Row,
    takes: (by: Factor, j: number) => boolean,
    more: Term[] = [],
  ): Value | undefined {
    return powers.reduceRight<Value | undefined>((higher, rows, power) => {
      const terms = rows[i].flatMap((by, j): Term[] => (takes(by, j) ? [[by, values[j]]] : []));
      return sums.add(ofFeature[i], [...(power === 0 ? more : []), ...terms, [angle ?? 0, higher]]);
    }, undefined);
  }

  function stopped(sums: Sums, row: Row): Row {
    return valves.reduce((state, { terms, jumps, modes }) => {
      const carried = terms.map(
        (term, j): Term => [slopes.map((_, mode) => (modes.includes(mode) ? term : 0)), state[j]],
      );
      const reverse = sums.add({ bound: 0, bits: BITS.value }, carried, 0, true);
      return state.map((value, i) =>
        jumps[i]
          ? sums.add(ofFeature[i], [
              [1, value],
              [jumps[i], reverse],
            ])
          : value,
      );
    }, row);
  }

  const length = inputs[rotation?.length ?? -1];
  let now: Row = inputs.map((value, i) =>
    length && value.group === fractions ? prelude.add(ofFeature[i], [[value, length]]) : value,
  );
  if (delayModel) {
    const [delay, before] = [factorsOf([delayModel, ...delayPerAngle]), now];
    now = turned(
      stopped(
        prelude,
        before.map((value, i) => product(prelude, delay, i, before, () => true, [[1, value]])),
      ),
    );
  }

  const step = factorsOf([slopes, ...perAngle]);
  const isShared = (by: Factor): boolean => typeof by === "number";
  /** What the signals of a period make of it: for all modes, for each, and the weighted targets at its end. */
  function courseOf(signals: Row, next: Row) {
    const ofMode = new Sums(names);
    const drifts = (sums: Sums, shared: boolean): Row =>
      targets.map((_, i) =>
        product(sums, step, i, signals, (by, j) => j >= states && isShared(by) === shared),
      );
    const aims = targets.map((row, i) => {
      const gain = -Math.sqrt(weights[i]);
      return prelude.add(
        groups.errors,
        next.slice(states).map((signal, j) => [gain * row[j], signal]),
        gain * row[row.length - 1],
      );
    });
    return { shared: drifts(prelude, true), own: drifts(ofMode, false), aims, ofMode };
  }
  const courses: ReturnType<typeof courseOf>[] = [];
  for (let signals = now, depth = 0; depth < spec.horizon; depth++) {
    const next = turned(signals);
    courses.push(depth > 0 && !rotation ? courses[0] : courseOf(signals, next));
    signals = next;
  }

  let [parent, state] = [prelude, now.slice(0, states)];
  const stages = widthsOf(spec).map((widths, depth): Stage & { sums: Sums } => {
    const [{ shared, own, aims, ofMode }, sums, before] = [courses[depth], new Sums(names), state];
    const free = before.map((value, i) =>
      product(parent, step, i, before, (by, j) => j < states && isShared(by), [
        [1, value],
        [1, shared[i]],
      ]),
    );
    state = stopped(
      sums,
      free.map((value, i) =>
        product(sums, step, i, before, (by, j) => j < states && !isShared(by), [
          [1, value],
          [1, own[i]],
        ]),
      ),
    );
    parent = sums;
    const bounded = radius
      ? state.map((_, i) => ({ terms: state.map((__, j) => Number(i === j)), interval: [-radius, radius] }))
      : limits;
    return {
      ...widths,
      sums,
      ofMode: ofMode.all,
      ofChild: [],
      errors: state.flatMap(
        (value, i) =>
          sums.add(groups.errors, [
            [1, aims[i]],
            [Math.sqrt(weights[i]), value],
          ]) ?? [],
      ),
      currents: bounded.flatMap(({ terms, interval: [low, high] }) => {
        const value = sums.add(
          groups.currents,
          terms.map((term, j) => [term, state[j]]),
          -(low + high) / 2,
        );
        return value ? { value, most: (high - low) / 2 } : [];
      }),
      isRound: Boolean(radius),
      carried: [],
    };
  });

  const needed = new Set<Value>();
  const lean = stages.toReversed().map(({ sums, ofMode, ...stage }): Stage => {
    const carried = sums.all.flatMap(({ to }) => (needed.has(to) ? to : []));
    // Held signals give all stages the same sums of a mode, and each takes only those that it reads.
    for (const { to } of ofMode) needed.delete(to);
    for (const value of [...stage.errors, ...stage.currents.map((each) => each.value)]) needed.add(value);
    const ofChild = pruned(sums.all, needed);
    return { ...stage, carried, ofChild, ofMode: pruned(ofMode, needed) };
  });
  return {
    prelude: pruned(prelude.all, needed),
    inputs: inputs.map((value) => (needed.has(value) ? value : undefined)),
    stages: lean.reverse(),
    modes: slopes.length,
    allowed,
    switchingCosts: switchingCosts?.flat().some(Boolean) ? switchingCosts : undefined,
    groups,
  };
}
