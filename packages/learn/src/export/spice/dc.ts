// The netlists of the built-in DC-DC circuits.
import { type Converter, fcTlbc, InputError, npcBuck } from "@fcsmpc/expert";
import { coefficientsOf } from "@fcsmpc/expert/internal";
import { type DcWiring, device, input, load, loadCurrent, storage } from "./parts.js";

/** Nodes are [from, to]. A pair's `on` device conducts when its gate is 1. A device's diode conducts from its first node. */
interface Schematic {
  inductor: string;
  capacitors: Record<string, string>;
  pairs: { on: string; off: string }[];
  probes: string[];
}

const CIRCUITS: [Converter, Schematic][] = [
  [
    fcTlbc,
    {
      inductor: "in sw",
      capacitors: { Cf: "up low", C: "out 0" },
      pairs: [
        { on: "sw up", off: "low sw" },
        { on: "up out", off: "0 low" },
      ],
      probes: ["v(up,low)", "v(out)"],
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
      probes: ["v(in,mid)", "v(out,ret)"],
    },
  ],
];

function schematicOf(converter: Converter): Schematic | undefined {
  const signature = (c: Converter): string =>
    JSON.stringify([
      c.states.map(({ storage }) => storage),
      c.modes.map((mode) => [mode.gates, coefficientsOf(c, mode)]),
    ]);
  return CIRCUITS.find(([known]) => signature(known) === signature(converter))?.[1];
}

export const hasSchematic = (converter: Converter): boolean => Boolean(schematicOf(converter));

export function dcWiring(converter: Converter): DcWiring {
  const schematic = schematicOf(converter);
  if (!schematic)
    throw new InputError(
      `there is a netlist only for the circuits of fc-tlbc and npc-buck, and for one that was read from a netlist. ${converter.name} is none of these`,
    );
  const { inductor, capacitors, pairs, probes } = schematic;
  const lowest = converter.ranges.vref?.[0] ?? converter.vref;
  return (bench) => {
    const { episode, effects, segments } = bench;
    const [iL, vCf, vo] = bench.initial;
    const initial: Record<string, number> = { L: iL, Cf: vCf, C1: vCf, C2: segments[0].vin - vCf, C: vo };
    const part = (name: string, nodes: string, resistance: number): string[] =>
      storage(
        name,
        nodes,
        converter.components[name] * (episode.scale?.[name] ?? 1),
        initial[name],
        resistance,
      );
    const elements = [
      ...part("L", inductor, effects.windingResistance),
      ...Object.entries(capacitors).flatMap(([name, nodes]) => part(name, nodes, effects.esr)),
      ...load(bench, capacitors.C, lowest),
      ...input(bench, "in", ({ vin }) => vin),
      ...pairs.flatMap(({ on, off }, i) => [
        ...device(bench, `${i + 1}on`, on, (mode) => converter.modes[mode].gates[i] === 1),
        ...device(bench, `${i + 1}off`, off, (mode) => converter.modes[mode].gates[i] === 0),
      ]),
    ];
    const states = ["i(L)", ...probes];
    const measured = [...states, "v(in)", loadCurrent(bench, capacitors.C, lowest)];
    return { elements, commands: [], probes: states.join(" "), measured };
  };
}
