// What the netlists of all converters are made of.
import { type Segment, UNDERVOLTAGE } from "@fcsmpc/core-as";
import type { Effects, Episode } from "@fcsmpc/expert";

/** The elements that make a node 1 V while a device is to be closed, which it is in the modes that `conducts` names. */
export type Drive = (node: string, conducts: (mode: number) => boolean) => string[];

/** A checked run, and what drives its devices. */
export interface Bench {
  period: number;
  periods: number;
  drive: Drive;
  episode: Episode;
  effects: Required<Effects>;
  segments: Segment[];
  /** The states at the start. */
  initial: readonly number[];
}

/** A circuit's elements, the commands that follow its analysis, and the vectors to write. */
export type Wiring = (bench: Bench) => { elements: string[]; commands: string[]; probes: string };

/** `measured` has an expression for each state, for vin and for io. */
export type DcWiring = (bench: Bench) => ReturnType<Wiring> & { measured: string[] };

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
  { period, segments }: Bench,
  node: string,
  read: (segment: Segment) => number,
): string[] =>
  stepped(
    node,
    segments.map((segment) => [segment.start * period - 2 * EDGE * period, read(segment)]),
    EDGE * period,
  );

const hasPower = ({ segments }: Bench): boolean => segments.some(({ power }) => power);

/** Of a DC load between two nodes, as in "out 0": its resistance, its current and its constant power. */
export function loadCurrent(bench: Bench, nodes: string, vref: number): string {
  const v = `v(${nodes.replace(" ", ",")})`;
  const knee = `max(${v},${UNDERVOLTAGE * vref})`;
  return `${v}*v(conductance)+v(sink)${hasPower(bench) ? `+v(power)*${v}/(${knee}*${knee})` : ""}`;
}

export function load(bench: Bench, nodes: string, vref: number): string[] {
  return [
    `Bload ${nodes} I=${loadCurrent(bench, nodes, vref)}`,
    ...input(bench, "conductance", ({ conductance }) => conductance),
    ...input(bench, "sink", ({ sink }) => sink),
    ...(hasPower(bench) ? input(bench, "power", ({ power = 0 }) => power) : []),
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

/** Replays the gate signals of a run's modes. */
export const replayed =
  (modes: ArrayLike<number>, period: number, deadTime: number): Drive =>
  (node, conducts) =>
    stepped(
      node,
      Array.from(modes, (mode, k): [number, number] =>
        conducts(mode) ? [k * period + deadTime, 1] : [k * period, 0],
      ),
      EDGE * period,
    );

/** A switch, whose diode conducts from its first node. */
export function device(
  { drive, effects: { deadTime } }: Bench,
  name: string,
  nodes: string,
  conducts: (mode: number) => boolean,
): string[] {
  const [anode, cathode] = nodes.split(" ");
  // A nearly ideal diode would short the on-state resistance, so it is there only while its device is off.
  const diode = [
    `D${name} ${anode} body${name} body`,
    `Sbody${name} body${name} ${cathode} 0 gate${name} whileOff`,
  ];
  return [
    `S${name} ${nodes} gate${name} 0 device`,
    ...(deadTime > 0 ? diode : []),
    ...drive(`gate${name}`, conducts),
  ];
}

/** ngspice needs some resistance in a switch. */
export const onResistance = ({ effects }: Bench): number => Math.max(effects.switchResistance, 1e-6);

/** While a diode blocks, nodes float. ngspice then stalls, unless the switches leak a little and its tolerances are wider. */
export const forgivingOptions = (reltol: string): string =>
  `.options method=gear reltol=${reltol} abstol=1e-6 vntol=1e-4`;

export const deviceModels = (bench: Bench, hasDiodes: boolean): string[] => [
  `.model device SW(Ron=${onResistance(bench)} Roff=${hasDiodes ? "1e6" : "1e8"} Vt=0.5 Vh=0)`,
  ...(hasDiodes ? [".model junction D(N=0.01)"] : []),
  ...(bench.effects.deadTime > 0
    ? [".model body D(N=0.01)", `.model whileOff SW(Ron=${onResistance(bench)} Roff=1e8 Vt=-0.5 Vh=0)`]
    : []),
];
