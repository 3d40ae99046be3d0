import fc from "fast-check";
import { expect, test } from "vitest";
import { describeTradeoff, frontOf, thdAt } from "../src/studies/thd-curves.js";

const curve = (rest, thd, frequencies = [1000, 1500, 2000, 2500, 3400]) =>
  frequencies.map((frequency) => ({ ...rest, frequency, thdPercent: thd(frequency) }));

test("a front holds just the points that no other beats", () => {
  const point = fc.record({ frequency: fc.nat(9), thdPercent: fc.nat(9) });
  const beats = (a, b) => a.frequency <= b.frequency && a.thdPercent <= b.thdPercent;
  fc.assert(
    fc.property(fc.array(point), (points) => {
      const front = frontOf(points);
      for (const each of points) expect(front.some((best) => beats(best, each))).toBe(true);
      for (const best of front) expect(front.filter((other) => beats(other, best))).toEqual([best]);
    }),
    { seed: 1 },
  );
});

test("a THD that falls as 1/f is read exactly between points, and not beyond them", () => {
  const front = curve({}, (f) => 6000 / f);
  expect(thdAt(front, 1200)).toBeCloseTo(5, 12);
  expect([999, 3401].map((f) => thdAt(front, f))).toEqual([Number.NaN, Number.NaN]);
});

test("the summary says where PWM is as good, and that a horizon gains little", () => {
  const points = [
    ...curve({ controller: "expert", horizon: 1 }, (f) => 6300 / f),
    ...curve({ controller: "expert", horizon: 12 }, (f) => 6000 / f),
    ...curve({ controller: "pwm" }, (f) => (f < 2000 ? 12_000 : 6000) / f),
  ];
  expect(describeTradeoff(points, 12)).toEqual([
    "N = 12 has 1.00 times the THD of ideal PWM in the median (0.50 to 1.00): N = 12 is better from 1 kHz to 1.9 kHz; ideal PWM is about as good or better from 2 kHz to 3.4 kHz.",
    "N = 12 has 0.95 times the THD of N = 1 in the median (0.95 to 0.95): N = 1 is about as good or better from 1 kHz to 3.4 kHz.",
  ]);
  expect(describeTradeoff(points.slice(0, 10), 12)[0]).toMatch(/no range of frequencies in common/);
});
