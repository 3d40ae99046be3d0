// A run as an ngspice netlist: the true circuit, driven by the run's gate signals.
import type { Segment } from "@fcsmpc/core-as";
import { type Converter, fcTlbc, InputError, npcBuck, parseConverter, type Scenario } from "@fcsmpc/expert";
import {
  coefficientsOf,
  defined,
  effectsOf,
  episodeOf,
  initialState,
  requireDeadTimeFits,
  segmentsOf,
} from "@fcsmpc/expert/internal";

/** ngspice takes time with the square of a gate signal's length. */
export const MOST_SPICE_PERIODS = 100_000;

/** Nodes are [from, to]. A pair's `on` device conducts when its gate is 1. A device's diode conducts from its first node. */
interface Circuit {
  inductor: string;
  capacitors: Record<string, string>;
  pairs: { on: string; off: string }[];
  probes: string;
}

const CIRCUITS: [Converter, Circuit][] = [
  [
    fcTlbc,
    {
      inductor: "in sw",
      capacitors: { Cf: "up low", C: "out 0" },
      pairs: [
        { on: "sw up", off: "low sw" },
        { on: "up out", off: "0 low" },
      ],
      probes: "v(up,low) v(out)",
    },
  ],
  [
    npcBuck,
    {
      inductor: "sw out",
      capacitors: { C1: "in mid", C2: "mid 0", C: "out ret" },
      pairs: [
        { on: "sw in", off: "mid sw" },
        { on: "0 ret", off: "ret mid" },
      ],
      probes: "v(in,mid) v(out,ret)",
    },
  ],
];

/** Throws if there is no netlist for this converter. */
export function circuitOf(converter: Converter): Circuit {
  const signature = (c: Converter): string =>
    JSON.stringify([
      c.states.map(({ storage }) => storage),
      c.modes.map((mode) => [mode.gates, coefficientsOf(c, mode)]),
    ]);
  const found = CIRCUITS.find(([known]) => signature(known) === signature(converter));
  if (!found)
    throw new InputError(
      `there is a netlist only for the circuits of fc-tlbc and npc-buck, and ${converter.name} is neither`,
    );
  return found[1];
}

/** A source that steps through [time, value] pairs, with edges `edge` seconds long. */
function stepped(node: string, points: readonly (readonly [number, number])[], edge: number): string[] {
  const time = (t: number): number => Number(t.toPrecision(15));
  const edges = points.flatMap(([t, value], k) =>
    k > 0 && value !== points[k - 1][1]
      ? [`+ ${time(t)} ${points[k - 1][1]} ${time(t + edge)} ${value}`]
      : [],
  );
  return [`V${node} ${node} 0 PWL(0 ${points[0][1]}`, ...edges, "+ )"];
}

/** `ngspice -b` runs it, and writes the time and the three states at each period's start to the file `output`. */
export function spiceNetlist(
  design: Converter,
  scenario: Scenario,
  modes: ArrayLike<number>,
  output = "waveforms.txt",
): string {
  const converter = parseConverter(design);
  const { inductor, capacitors, pairs, probes } = circuitOf(converter);
  if (!(modes?.length >= 1 && modes.length <= MOST_SPICE_PERIODS))
    throw new InputError(
      `a netlist holds 1 to ${MOST_SPICE_PERIODS} periods, not ${modes?.length ?? "none"}`,
    );
  if (typeof output !== "string") throw new InputError("a netlist's output must be the name of a file");
  if (Array.from(modes).some((mode) => !Number.isInteger(mode) || !converter.modes[mode]))
    throw new InputError("a netlist's modes must be indices of the converter's");
  const { period, components } = converter;
  const episode = episodeOf(converter, scenario);
  const { windingResistance, switchResistance, esr, deadTime } = {
    ...effectsOf(converter.hardware),
    ...defined(episode.hardware),
  };
  requireDeadTimeFits(converter, deadTime);
  const segments: Segment[] = [];
  for (const segment of segmentsOf(episode.profile, period)) {
    if (segment.start >= modes.length) break;
    segments.push(segment);
  }
  const [iL, vCf, vo] = initialState(converter, episode);
  const initial: Record<string, number> = { L: iL, Cf: vCf, C1: vCf, C2: segments[0].vin - vCf, C: vo };
  const resistance = Math.max(switchResistance, 1e-6);
  const edge = period * 1e-5;

  /** A component in series with its resistance. */
  function storage(name: string, nodes: string, resistance: number): string[] {
    const [from, to] = nodes.split(" ");
    const value = `${components[name] * (episode.scale?.[name] ?? 1)} IC=${initial[name]}`;
    return resistance > 0
      ? [`${name} ${from} at${name} ${value}`, `R${name} at${name} ${to} ${resistance}`]
      : [`${name} ${from} ${to} ${value}`];
  }
  function device(name: string, nodes: string, conducts: (mode: number) => boolean): string[] {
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
      ...stepped(`gate${name}`, levels, edge),
    ];
  }
  const input = (node: string, key: "vin" | "conductance" | "sink"): string[] =>
    stepped(
      node,
      segments.map((segment) => [segment.start * period - 2 * edge, segment[key]]),
      edge,
    );
  const across = `v(${capacitors.C.replace(" ", ",")})`;

  return [
    // The first line is a title, which ngspice does not read as a command.
    `* fcsmpc: ${converter.name.replace(/[^\w .-]/g, "_")}, replayed from the gate signals of a run`,
    ...storage("L", inductor, windingResistance),
    ...Object.entries(capacitors).flatMap(([name, nodes]) => storage(name, nodes, esr)),
    `Bload ${capacitors.C} I=${across}*v(conductance)+v(sink)`,
    `.model device SW(Ron=${resistance} Roff=1e8 Vt=0.5 Vh=0)`,
    ...(deadTime > 0
      ? [".model body D(N=0.01)", `.model whileOff SW(Ron=${resistance} Roff=1e8 Vt=-0.5 Vh=0)`]
      : []),
    ...[input("in", "vin"), input("conductance", "conductance"), input("sink", "sink")].flat(),
    ...pairs.flatMap(({ on, off }, i) => [
      ...device(`${i + 1}on`, on, (mode) => converter.modes[mode].gates[i] === 1),
      ...device(`${i + 1}off`, off, (mode) => converter.modes[mode].gates[i] === 0),
    ]),
    ".options reltol=1e-5",
    ".control",
    `tran ${period} ${Number((modes.length * period).toPrecision(15))} 0 ${period / 100} uic`,
    "linearize",
    "set wr_singlescale",
    "set wr_vecnames",
    `wrdata ${output.replace(/[^\w.-]/g, "_")} i(L) ${probes}`,
    "quit",
    ".endc",
    ".end",
    "",
  ].join("\n");
}
