// The netlist of a converter that was read from one: the user's own power stage, with the run's sources.
import { type Converter, InputError } from "@fcsmpc/expert";
import { firstPoint, modelOf, rolesOf } from "@fcsmpc/expert/internal";
import { type DcWiring, device, input, load, loadCurrent, onResistance } from "./parts.js";

type Part = NonNullable<Converter["circuit"]>[number];

/** A prefix keeps the user's nodes apart from ours, and a number those that SPICE could not tell apart. */
function nodeNames(circuit: readonly Part[], ground: string): (node: string) => string {
  const nodes = circuit.flatMap((part) => part.nodes);
  return (node) =>
    node === ground ? "0" : /^[a-z\d_]+$/.test(node) ? `n_${node}` : `n${nodes.indexOf(node)}`;
}

/** None of our own elements is named as a letter and a number, or has _ after its letter. So no two names can clash. */
const named = (letter: string, { name }: Part): string =>
  name[0] === letter && /^.\d*$/.test(name) ? name : `${letter}_${name}`;

/** The first node from this one of a part on at which more than a resistor follows. */
function pastResistors(circuit: readonly Part[], part: Part, start: string): string {
  let [last, node] = [part, start];
  for (const _ of circuit) {
    const [next, ...more] = circuit.filter((each) => each !== last && each.nodes.includes(node));
    if (next?.kind !== "R" || more.length > 0) break;
    [last, node] = [next, next.nodes[Number(next.nodes[0] === node)]];
  }
  return node;
}

export function circuitWiring(converter: Converter): DcWiring {
  const { circuit = [], states, components, modes, vref, ranges } = converter;
  function partOf(what: string, test: (part: Part) => boolean): Part {
    const part = circuit.find(test);
    if (!part) throw new InputError(`the circuit of ${converter.name} has no ${what}`);
    return part;
  }
  const [source, sink] = ["input", "load"].map((role) => partOf(role, ({ kind }) => kind === role));
  const stores = states.map(({ storage: [first] }) => partOf(first, ({ name }) => name === first));
  const nodeOf = nodeNames(circuit, circuit.some(({ nodes }) => nodes.includes("0")) ? "0" : source.nodes[1]);
  const model = modelOf(converter);
  const { output } = rolesOf(converter);
  const lowest = ranges.vref?.[0] ?? vref;

  return (bench) => {
    const { episode, effects, initial } = bench;
    const steady = model.steadyFeatures(firstPoint(converter, episode));
    const heldBy = ({ holds = {} }: Part, values: readonly number[]): number =>
      model.features.reduce((sum, { name }, i) => sum + (holds[name] ?? 0) * (values[i] ?? steady[i]), 0);
    const isWound = (part: Part): boolean => model.legs.some(({ current }) => current[stores.indexOf(part)]);
    const added = (part: Part): number =>
      part.kind === "C" ? effects.esr : isWound(part) ? effects.windingResistance : 0;
    const resistanceOf = (part: Part): number =>
      part.kind === "R" ? 0 : (part.resistance ?? 0) + added(part);
    /** ngspice knows no Rser, so that is a resistor after the part. */
    const endsOf = (part: Part): string[] => [
      nodeOf(part.nodes[0]),
      resistanceOf(part) > 0 ? `ser_${part.name}` : nodeOf(part.nodes[1]),
    ];

    function linesOf(part: Part): string[] {
      const [{ name, kind, resistance, closed: [gate, level] = [0, 1] }, ends] = [part, endsOf(part)];
      const nodes = ends.join(" ");
      if (kind === "R")
        return [resistance ? `${named("R", part)} ${nodes} ${resistance}` : `${named("V", part)} ${nodes} 0`];
      if (kind === "input") return [`B${name} ${nodes} V=v(vin)`, ...input(bench, "vin", ({ vin }) => vin)];
      if (kind === "load") return load(bench, nodes, lowest);
      const diode = model.diodes?.find((each) => each.name === name);
      // A diode is a sharp junction behind its forward voltage. ngspice decides when it conducts.
      if (diode)
        return [
          `${named("D", part)} ${ends[0]} cathode_${name} junction`,
          `Bdrop_${name} cathode_${name} sensed_${name} V=${diode.voltage}+${diode.resistance + onResistance(bench)}*i(Vdrop_${name})`,
          `Vdrop_${name} sensed_${name} ${ends[1]} 0`,
        ];
      if (kind === "switch") {
        // A body diode points against the voltage that its switch blocks.
        const anodeFirst = heldBy(part, steady) > 0 ? ends.toReversed() : ends;
        return device(bench, name, anodeFirst.join(" "), (mode) => modes[mode].gates[gate] === level);
      }
      const size = (components[name] ?? part.value) * (episode.scale?.[name] ?? 1);
      return [`${named(kind, part)} ${nodes} ${size} IC=${heldBy(part, initial)}`];
    }

    const voltage = (ends: readonly string[]): string =>
      ends.map((node) => (node === "0" ? "0" : `v(${node})`)).join(" - ");
    /** The ends of a part together with the resistors in series with it. */
    const terminalsOf = (part: Part): string[] =>
      part.nodes.map((node) => nodeOf(pastResistors(circuit, part, node)));
    const probes = states.map(({ name, unit }, i) => {
      const part = stores[i];
      if (i === output) return voltage(sink.nodes.map(nodeOf));
      const measured =
        unit === "A"
          ? `i(${named("L", part)})`
          : voltage(model.stacked?.includes(i) ? terminalsOf(part) : endsOf(part));
      return (part.holds?.[name] ?? 1) < 0 ? `-(${measured})` : measured;
    });
    return {
      elements: circuit.flatMap((part) => [
        ...linesOf(part),
        ...(resistanceOf(part) > 0
          ? [`Rser_${part.name} ${endsOf(part)[1]} ${nodeOf(part.nodes[1])} ${resistanceOf(part)}`]
          : []),
      ]),
      commands: probes.map((probe, i) => `let state_${states[i].name} = ${probe}`),
      probes: states.map(({ name }) => `state_${name}`).join(" "),
      measured: [...probes, "v(vin)", loadCurrent(bench, endsOf(sink).join(" "), lowest)],
    };
  };
}
