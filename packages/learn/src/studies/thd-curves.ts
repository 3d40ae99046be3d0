// Curves of THD against the switching frequency, and what they say beside each other.

export interface ThdPoint {
  controller: "expert" | "pwm";
  /** The expert's settings. */
  horizon?: number;
  switchingWeight?: number;
  weights?: Readonly<Record<string, number>>;
  /** The carrier's periods in a cycle, its sampling, and its shift as a share of its period. */
  carrier?: { pulses: number; sampling: "natural" | "regular"; shift: number };
  /** Of one device, averaged over the devices, in Hz. */
  frequency: number;
  thdPercent: number;
  fundamentalErrorPercent: number;
}

/** The points that no other beats in both frequency and THD, by rising frequency. */
export function frontOf(points: readonly ThdPoint[]): ThdPoint[] {
  const front: ThdPoint[] = [];
  for (const point of points.toSorted((a, b) => a.frequency - b.frequency || a.thdPercent - b.thdPercent))
    if (point.thdPercent < (front.at(-1)?.thdPercent ?? Infinity)) front.push(point);
  return front;
}

/** By name, in the order of the points. */
export function curvesOf(points: readonly ThdPoint[]): Map<string, ThdPoint[]> {
  const curves = new Map<string, ThdPoint[]>();
  for (const point of points) {
    const name = point.controller === "pwm" ? "ideal PWM" : `N = ${point.horizon}`;
    curves.set(name, [...(curves.get(name) ?? []), point]);
  }
  return curves;
}

/** Between two points of a front, the product of THD and frequency is taken to run in a straight line. */
export function thdAt(front: readonly ThdPoint[], frequency: number): number {
  const after = front.findIndex((point) => point.frequency >= frequency);
  if (after < 0 || frequency < front[0].frequency) return Number.NaN;
  const [low, high] = [front[Math.max(0, after - 1)], front[after]];
  const share = low === high ? 0 : (frequency - low.frequency) / (high.frequency - low.frequency);
  return (
    ((1 - share) * low.thdPercent * low.frequency + share * high.thdPercent * high.frequency) / frequency
  );
}

/** A THD that is lower by less than this share is no win, as the curves are jagged. */
const MARGIN = 0.1;
const SAMPLES = 25;

/** The THD of one front ÷ that of another, at even steps over the frequencies that both reach. */
function ratiosOf(front: readonly ThdPoint[], other: readonly ThdPoint[]): { at: number; ratio: number }[] {
  const low = Math.max(front[0].frequency, other[0].frequency);
  const high = Math.min(front[front.length - 1].frequency, other[other.length - 1].frequency);
  return Array.from({ length: low < high ? SAMPLES : 0 }, (_, i) => {
    const at = Math.min(high, low + ((high - low) * i) / (SAMPLES - 1));
    return { at, ratio: thdAt(front, at) / thdAt(other, at) };
  });
}

const hertz = (value: number): string =>
  value < 995 ? `${Number(value.toPrecision(2))} Hz` : `${Number((value / 1000).toPrecision(2))} kHz`;

/** As in "from 1 kHz to 1.5 kHz and at 2 kHz". Empty if there is none. */
function where(samples: readonly { at: number }[], holds: readonly boolean[]): string {
  const spans = samples.flatMap(({ at }, i) => {
    if (!holds[i] || holds[i - 1]) return [];
    const end = holds.indexOf(false, i);
    const [from, to] = [at, samples[(end < 0 ? holds.length : end) - 1].at].map(hertz);
    return from === to ? `at ${from}` : `from ${from} to ${to}`;
  });
  return new Intl.ListFormat("en").format(spans);
}

function compared(name: string, rival: string, curves: Map<string, ThdPoint[]>): string {
  const [front, other] = [curves.get(name), curves.get(rival)];
  const samples = front && other ? ratiosOf(front, other) : [];
  if (samples.length === 0) return `${name} and ${rival} have no range of frequencies in common.`;
  const ratios = samples.map(({ ratio }) => ratio).sort((a, b) => a - b);
  const [least, median, most] = [0, (SAMPLES - 1) / 2, SAMPLES - 1].map((i) => ratios[i].toFixed(2));
  // A verdict is that of most of its neighbours, so that one pattern that locks in does not decide it.
  const wins = samples.map((_, i) => {
    const near = samples.slice(Math.max(0, i - 2), i + 3);
    return 2 * near.filter(({ ratio }) => ratio < 1 - MARGIN).length > near.length;
  });
  const [won, lost] = [wins, wins.map((win) => !win)].map((holds) => where(samples, holds));
  const verdicts = [won && `${name} is better ${won}`, lost && `${rival} is about as good or better ${lost}`];
  return `${name} has ${median} times the THD of ${rival} in the median (${least} to ${most}): ${verdicts.filter(Boolean).join("; ")}.`;
}

/** A sentence on the expert of this horizon against ideal PWM, and one on what its horizon gains. */
export function describeTradeoff(points: readonly ThdPoint[], horizon: number): string[] {
  const curves = curvesOf(points);
  return [
    compared(`N = ${horizon}`, "ideal PWM", curves),
    compared(`N = ${horizon > 1 ? horizon : 3}`, "N = 1", curves),
  ];
}
