// What the netlists of all converters are made of.
import { type Segment, UNDERVOLTAGE } from "@fcsmpc/core-as";
import type { Effects, Episode } from "@fcsmpc/expert";

/** A checked run. */
export interface Replay {
  period: number;
  modes: ArrayLike<number>;
  episode: Episode;
  effects: Required<Effects>;
  segments: Segment[];
  /** The states at the start. */
  initial: readonly number[];
}

/** A circuit's elements, the commands that follow its analysis, and the vectors to write. */
export type Wiring = (replay: Replay) => { elements: string[]; commands: string[]; probes: string };

/** A source's edge, as a share of the period. */
const EDGE = 1e-5;

export const timeText = (t: number): number => Number(t.toPrecision(15));

/** A source that steps through [time, value] pairs, with edges `edge` seconds long. */
function stepped(node: string, points: readonly (readonly [number, number])[], edge: number): string[] {
  const edges = points.flatMap(([t, value], k) =>
    k > 0 && value !== points[k - 1][1]
      ? [`+ ${timeText(t)} ${points[k - 1][1]} ${timeText(t + edge)} ${value}`]
      : [],
  );
  return [`V${node} ${node} 0 PWL(0 ${points[0][1]}`, ...edges, "+ )"];
}

/** A node whose voltage is an input of the run. */
export const input = (
  { period, segments }: Replay,
  node: string,
  read: (segment: Segment) => number,
): string[] =>
  stepped(
    node,
    segments.map((segment) => [segment.start * period - 2 * EDGE * period, read(segment)]),
    EDGE * period,
  );

/** A DC load between two nodes, as in "out 0": its resistance, its current and its constant power. */
export function load(replay: Replay, nodes: string, vref: number): string[] {
  const v = `v(${nodes.replace(" ", ",")})`;
  const knee = `max(${v},${UNDERVOLTAGE * vref})`;
  const hasPower = replay.segments.some(({ power }) => power);
  return [
    `Bload ${nodes} I=${v}*v(conductance)+v(sink)${hasPower ? `+v(power)*${v}/(${knee}*${knee})` : ""}`,
    ...input(replay, "conductance", ({ conductance }) => conductance),
    ...input(replay, "sink", ({ sink }) => sink),
    ...(hasPower ? input(replay, "power", ({ power = 0 }) => power) : []),
  ];
}

/** An inductor or a capacitor, by the first letter of its name, in series with its resistance. */
export function storage(
  name: string,
  nodes: string,
  size: number,
  initial: number,
  resistance: number,
): string[] {
  const [from, to] = nodes.split(" ");
  const value = `${size} IC=${initial}`;
  return resistance > 0
    ? [`${name} ${from} at${name} ${value}`, `R${name} at${name} ${to} ${resistance}`]
    : [`${name} ${from} ${to} ${value}`];
}

/** A switch, whose diode conducts from its first node. */
export function device(
  { period, modes, effects: { deadTime } }: Replay,
  name: string,
  nodes: string,
  conducts: (mode: number) => boolean,
): string[] {
  const levels = Array.from(modes, (mode, k): [number, number] =>
    conducts(mode) ? [k * period + deadTime, 1] : [k * period, 0],
  );
  const [anode, cathode] = nodes.split(" ");
  // A nearly ideal diode would short the on-state resistance, so it is there only while its device is off.
  const diode = [
    `D${name} ${anode} body${name} body`,
    `Sbody${name} body${name} ${cathode} 0 gate${name} whileOff`,
  ];
  return [
    `S${name} ${nodes} gate${name} 0 device`,
    ...(deadTime > 0 ? diode : []),
    ...stepped(`gate${name}`, levels, EDGE * period),
  ];
}

/** ngspice needs some resistance in a switch. */
export const onResistance = ({ effects }: Replay): number => Math.max(effects.switchResistance, 1e-6);

/** While a diode blocks, nodes float. ngspice then stalls, unless the switches leak a little and its tolerances are wider. */
export const deviceModels = (replay: Replay, hasDiodes: boolean): string[] => [
  `.model device SW(Ron=${onResistance(replay)} Roff=${hasDiodes ? "1e6" : "1e8"} Vt=0.5 Vh=0)`,
  ...(hasDiodes
    ? [".model junction D(N=0.01)", ".options method=gear reltol=1e-4 abstol=1e-6 vntol=1e-4"]
    : [".options reltol=1e-5"]),
  ...(replay.effects.deadTime > 0
    ? [".model body D(N=0.01)", `.model whileOff SW(Ron=${onResistance(replay)} Roff=1e8 Vt=-0.5 Vh=0)`]
    : []),
];
