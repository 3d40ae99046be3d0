// The faults for which a circuit has no state equations. Small resistances hide none of them.
import { type Branch, ofKind } from "./branches.js";
import { type Edge, pathAcross, pathsFrom } from "./graph.js";
import { faultAt } from "./lines.js";
import type { Placed } from "./parts.js";
import { LEAK } from "./sizes.js";

const listed = (parts: readonly Placed[]): string =>
  parts.map(({ name, line }) => `${name} (line ${line})`).join(", ");

/** `mode` is the name of the first mode. */
export function requireConnected(parts: readonly Placed[], mode: string): void {
  const reached = pathsFrom(parts, parts.find(({ kind }) => kind === "input")?.nodes[0] ?? "");
  const always = `in mode ${mode}, as in every other,`;
  for (const part of parts) {
    for (const node of part.nodes) {
      // Ground may be tied to the circuit by a single resistor.
      const isAlone = !parts.some((other) => other.line !== part.line && other.nodes.includes(node));
      if (isAlone && !(node === "0" && part.kind === "R"))
        throw faultAt(part, `${always} node "${node}" is floating: only ${part.name} connects to it`);
      if (!reached.has(node))
        throw faultAt(
          part,
          `${always} node "${node}" of ${part.name} is floating: nothing joins it to the input`,
        );
    }
  }
}

/** `conducting` is the circuit without the switches that are open in this mode. */
export function requireSound(conducting: readonly Branch[], mode: string): void {
  const stiff = [...ofKind(conducting, "input"), ...ofKind(conducting, "C")];
  const [fixed, switched] = [[] as Branch[], ofKind(conducting, "switch")];
  const isIdeal = ({ resistance }: Branch): boolean => resistance === 0;
  for (const [i, branch] of stiff.entries()) {
    // A loop with no switch in it is a damper or a filter, if it has resistance.
    const isDamped =
      pathAcross(fixed, branch)?.length &&
      !(isIdeal(branch) && pathAcross(stiff.slice(0, i).filter(isIdeal), branch));
    if (isDamped) continue;
    const loop = pathAcross(fixed, branch) ?? pathAcross([...switched, ...fixed], branch);
    const what = branch.kind === "input" ? "the source" : "the capacitor";
    if (loop)
      throw faultAt(
        branch,
        `in mode ${mode}, ${what} ${branch.name} is shorted${loop.length > 0 ? ` through ${listed(loop)}` : ""}. Check the nodes and the pairs`,
      );
    fixed.push(branch);
  }
  const paths: Edge[] = conducting.filter(
    ({ kind, resistance }) => kind !== "L" && !(kind === "R" && resistance >= LEAK),
  );
  for (const inductor of ofKind(conducting, "L"))
    if (!pathAcross(paths, inductor))
      throw faultAt(
        inductor,
        `in mode ${mode}, the inductor ${inductor.name} is opened: its current has no path. Check the nodes and the pairs`,
      );
}
