// Folders are layers: no chain of imports may leave a folder, pass through the files and folders beside it, and return.
import { posix } from "node:path";

const RELATIVE_IMPORT = /\b(?:from|import)\s*\(?\s*"(\.\.?\/[^"]*)"/g;

/** The two entries of one folder in which two paths part. A folder ends in a slash, and a file has no extension. */
function partingOf(...paths) {
  const [from, to] = paths.map((path) => path.replace(/\.[jt]s$/, "").split(/(?<=\/)/));
  const depth = from.findIndex((part, i) => part !== to[i]);
  return [from, to].map((parts) => parts.slice(0, depth + 1).join(""));
}

/** The shortest chain of imports that leads from `start` back to it. */
function ringThrough(start, graph) {
  const chains = new Map([[start, []]]);
  for (const [entry, chain] of chains)
    for (const [next, step] of graph.get(entry) ?? []) {
      if (next === start) return [...chain, step];
      if (!chains.has(next)) chains.set(next, [...chain, step]);
    }
}

/** The rings among some sources, which are texts by path. Each ring is a list of the imports that close it. */
export function ringsIn(sources) {
  const graph = new Map();
  for (const [path, text] of Object.entries(sources))
    for (const [, specifier] of text.matchAll(RELATIVE_IMPORT)) {
      const target = posix.join(posix.dirname(path), specifier);
      const [from, to] = partingOf(path, target);
      graph.set(from, (graph.get(from) ?? new Map()).set(to, `${path} imports ${specifier}`));
    }
  const folders = [...graph.keys()].filter((entry) => entry.endsWith("/"));
  const rings = folders.map((entry) => ringThrough(entry, graph)).filter(Boolean);
  // Each folder of a ring finds it.
  return [...new Map(rings.map((ring) => [ring.toSorted().join(), ring])).values()];
}
