// Modified nodal analysis of one mode: capacitors are voltage sources, and inductors and the load current sources.
import { solve } from "../../math/linear.js";
import type { Branch } from "./branches.js";
import { type Edge, groupsOf, pathAcross } from "./graph.js";

/** Each answer has a coefficient for each source. */
export interface Solution {
  /** From the first node to the second. */
  voltageAcross(edge: Edge): number[];
  /** Through the branch, from its first node. */
  currentIn(branch: Branch): number[];
}

/** Whether its current is given, whatever its voltage. */
export const isForced = ({ kind }: Branch): boolean => kind === "L" || kind === "load";

/** `sources` are the branches whose voltage or current is given. The circuit must be sound. */
export function analyse(conducting: readonly Branch[], sources: readonly Branch[]): Solution {
  // Of ideal conductors in parallel one is enough, and a second would leave their currents open.
  const ideal: Branch[] = [];
  const free = conducting.filter((branch) => {
    if (isForced(branch)) return false;
    if (branch.resistance > 0 || sources.includes(branch)) return true;
    return !pathAcross(ideal, branch) && ideal.push(branch);
  });
  // Open switches may cut a part of the circuit off. Each part has a node at 0 V.
  const referenceOf = groupsOf(free);
  const nodes = [...new Set(free.flatMap((each) => each.nodes))].filter((node) => referenceOf(node) !== node);
  const leaves = ({ nodes: [from, to] }: Edge, node: string): number =>
    Number(from === node) - Number(to === node);
  const unknowns = solve([
    // The currents that leave a node add up to 0.
    ...nodes.map((node) => [
      ...nodes.map(() => 0),
      ...free.map((branch) => leaves(branch, node)),
      ...sources.map((source) => (isForced(source) ? -leaves(source, node) : 0)),
    ]),
    // A branch's voltage, less the drop on its resistance, is that of its source.
    ...free.map((branch) => [
      ...nodes.map((node) => leaves(branch, node)),
      ...free.map((other) => (other === branch ? -branch.resistance : 0)),
      ...sources.map((source) => Number(source === branch)),
    ]),
  ]);
  const zero = sources.map(() => 0);
  const voltageAt = (node: string): number[] => unknowns[nodes.indexOf(node)] ?? zero;
  return {
    voltageAcross: ({ nodes: [from, to] }) => voltageAt(from).map((value, j) => value - voltageAt(to)[j]),
    currentIn: (branch) => (free.includes(branch) ? unknowns[nodes.length + free.indexOf(branch)] : zero),
  };
}
