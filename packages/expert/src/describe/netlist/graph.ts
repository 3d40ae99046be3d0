// Paths and connected groups among nodes.

export interface Edge {
  readonly nodes: readonly string[];
}

/** A function that gives the same node for all that these edges connect: the least of them by name. */
export function groupsOf(edges: Iterable<Edge>): (node: string) => string {
  const parents = new Map<string, string>();
  function rootOf(node: string): string {
    let root = node;
    for (let up = parents.get(root); up !== undefined; up = parents.get(root)) root = up;
    // A shortcut for each node on the way keeps later searches short.
    for (let at = node; at !== root; ) {
      const up = parents.get(at) ?? root;
      parents.set(at, root);
      at = up;
    }
    return root;
  }
  for (const { nodes } of edges) {
    const [least, ...others] = [...new Set(nodes.map(rootOf))].sort();
    for (const other of others) parents.set(other, least);
  }
  return rootOf;
}

/** A function that gives the ends of any edge, once these edges are shorted. */
export function shorting(edges: Iterable<Edge>): (edge: Edge) => Edge {
  const nodeOf = groupsOf(edges);
  return ({ nodes }) => ({ nodes: nodes.map(nodeOf) });
}

/** Whether both ends are one node. */
export const isLoop = ({ nodes }: Edge): boolean => nodes[0] === nodes[1];

/** The nodes that these edges connect to `start`, each with a shortest path to it. */
export function pathsFrom<E extends Edge>(edges: readonly E[], start: string): Map<string, E[]> {
  const paths = new Map<string, E[]>([[start, []]]);
  const edgesAt = new Map(edges.flatMap(({ nodes }) => nodes.map((node): [string, E[]] => [node, []])));
  for (const edge of edges) for (const node of edge.nodes) edgesAt.get(node)?.push(edge);
  for (const [node, path] of paths)
    for (const edge of edgesAt.get(node) ?? [])
      for (const next of edge.nodes) if (!paths.has(next)) paths.set(next, [...path, edge]);
  return paths;
}

/** A path of these edges between the two nodes of another, if there is one. */
export const pathAcross = <E extends Edge>(edges: readonly E[], { nodes }: Edge): E[] | undefined =>
  pathsFrom(edges, nodes[0]).get(nodes[1]);

/** 1 if two edges join the same nodes in the same direction, −1 if in opposite ones, and else 0. */
export const alignment = ({ nodes: [a, b] }: Edge, { nodes: [c, d] }: Edge): number =>
  a === c && b === d ? 1 : a === d && b === c ? -1 : 0;
