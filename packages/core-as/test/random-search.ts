// Random searches, and exhaustive search as their judge. It shares no code with the kernels or the twin.
import fc from "fast-check";
import { expect } from "vitest";

export const range = (length) => Array.from({ length }, (_, i) => i);
const dot = (row, values) => row.reduce((sum, k, i) => sum + k * (values[i] ?? 1), 0);

function turned(features, { pairs = [], angle, feature } = {}) {
  const after = [...features];
  const turn = angle * (features[feature] ?? 1);
  for (const i of pairs) {
    after[i] = Math.cos(turn) * features[i] - Math.sin(turn) * features[i + 1];
    after[i + 1] = Math.sin(turn) * features[i] + Math.cos(turn) * features[i + 1];
  }
  return after;
}

/** The first mode, excess and cost of every allowed sequence. */
export function exhaustive({ prediction, weights, horizon, switchingCosts, delayModel }, row) {
  const { slopes, targets, limits, allowed, rotation } = prediction;
  const step = (rows, now) =>
    turned(
      now.map((value, i) => (rows[i] ? value + dot(rows[i], now) : value)),
      rotation,
    );
  const sequences = [];
  function visit(now, last, depth, first, excess, cost) {
    if (depth === horizon) return void sequences.push({ first, excess, cost });
    for (const [mode, rows] of slopes.entries()) {
      if (allowed && !allowed[last][mode]) continue;
      const next = step(rows, now);
      const signals = next.slice(weights.length);
      const outside = limits.map(({ terms, interval }) =>
        Math.max(0, dot(terms, next) - interval[1], interval[0] - dot(terms, next)),
      );
      const errors = targets.map((target, i) => (next[i] - dot(target, signals)) ** 2);
      visit(
        next,
        mode,
        depth + 1,
        first ?? mode,
        excess + dot(outside, []),
        cost + dot(weights, errors) + (switchingCosts?.[last][mode] ?? 0),
      );
    }
  }
  const now = row.slice(0, slopes[0][0].length).map(Math.fround);
  visit(delayModel ? step(delayModel[row.at(-1)], now) : now, row.at(-1), 0, undefined, 0, 0);
  return sequences;
}

/** Expects `mode` to start a sequence that is the best but for float32, and no lower mode to tie with it. Returns the least excess. */
export function expectBest(spec, row, mode) {
  const sequences = exhaustive(spec, row);
  const leastOf = (list, key) =>
    list.reduce((least, sequence) => Math.min(least, sequence[key]), Number.POSITIVE_INFINITY);
  const excess = leastOf(sequences, "excess");
  const within = (slack) => sequences.filter((sequence) => sequence.excess <= excess + slack * (20 + excess));
  const cost = leastOf(within(0), "cost");
  const own = leastOf(
    within(1e-5).filter(({ first }) => first === mode),
    "cost",
  );
  expect(own).toBeLessThanOrEqual(cost * (1 + 1e-5) + 1e-5);
  if (excess === 0)
    expect(
      within(0).filter((other) => other.first < mode && other.cost <= Math.min(own, cost * (1 + 1e-12))),
    ).toEqual([]);
  return excess;
}

function randomSearch(seed, { isInputForm, forbids }) {
  let state = seed;
  const random = () => {
    state = (state * 48271) % 2147483647;
    return state / 2147483647;
  };
  const pick = (...options) => options[Math.floor(random() * options.length)];
  const numbers = (count, size) => range(count).map(() => size * (2 * random() - 1));
  const [legs, steps, horizon] = pick(
    [1, 2, 9],
    [1, 5, 4],
    [2, 2, 5],
    [2, 3, 3],
    [3, 2, 1],
    [3, 2, 4],
    [3, 3, 2],
    [4, 2, 2],
    [3, 4, 2],
  );
  const levels = range(steps ** legs).map((mode) =>
    range(legs).map((leg) => Math.floor(mode / steps ** leg) % steps),
  );
  // The signals are a vector, a frequency and vin.
  const states = pick(1, 2, 3, 5, 12);
  const shared = range(states).map(() => numbers(states + 4, 0.4 / Math.sqrt(states)));
  // As in a bridge with no neutral, raising all legs may do nothing.
  const floats = legs > 1 && pick(true, false);
  const gains = range(states)
    .map(() => numbers(legs, 1))
    .map((row) => row.map((gain) => gain - (floats ? dot(row, []) / legs : 0)));
  const slopes = levels.map((own) =>
    shared.map((row, i) =>
      row.with(-1, row.at(-1) + dot(gains[i], own)).with(0, row[0] + (isInputForm ? 0 : 0.1 * random())),
    ),
  );
  const byTransition = (entry) =>
    levels.map((from) => levels.map((to) => entry(from.map((level, leg) => Math.abs(level - to[leg])))));
  const allowed =
    forbids || pick(true, false)
      ? byTransition((gaps) => Math.max(...gaps) < 2 && (dot(gaps, []) < 2 || random() < 0.8))
      : undefined;
  const [weight, uneven] = [pick(0, 0.01, 0.3, 3), pick(0, 1)];
  const switchingCosts =
    allowed || weight > 0 ? byTransition((gaps) => weight * (dot(gaps, []) + uneven * random())) : undefined;
  const delayModel = pick(
    undefined,
    undefined,
    slopes.map((rows) => [...rows, ...range(4).map(() => numbers(states + 4, 0))]),
  );
  const prediction = {
    slopes,
    levels,
    allowed,
    targets: range(states).map(() => numbers(5, 0.5)),
    rotation: pick(
      undefined,
      { pairs: [states], angle: -0.3 },
      { pairs: [states], angle: 0.9, feature: states + 2 },
    ),
    limits: range(pick(0, 1, 3, 5)).map(() => ({
      terms: numbers(states, 1),
      interval: [-pick(1, 4, 50), pick(2, 5, 1e9)],
    })),
  };
  const weights = range(states).map(() => pick(0, 0.1, 1, 5));
  const rows = range(4).map(() => [
    ...numbers(states, pick(1, 8)),
    ...numbers(3, 3),
    pick(1, 1 + random(), 3 * random() - 0.3),
    ...(switchingCosts || delayModel ? [pick(...levels.keys())] : []),
  ]);
  return {
    spec: {
      kind: "exact",
      prediction,
      weights,
      horizon,
      beamWidth: 1,
      maxExpansions: 1e5,
      switchingCosts,
      delayModel,
    },
    rows,
  };
}

/** A search small enough to try every sequence, with rows of features for it. */
export const searches = (options) =>
  fc.noBias(fc.integer({ min: 1, max: 2147483646 })).map((seed) => randomSearch(seed, options));
