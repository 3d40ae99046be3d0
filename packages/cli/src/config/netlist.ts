// The key `netlist` of a config.
import { basename, dirname, extname, isAbsolute, join } from "node:path";
import { InputError, readNetlist } from "@fcsmpc/expert";
import { validate } from "@fcsmpc/expert/internal";
import { at } from "../io/errors.js";
import { note } from "../io/terminal.js";
import { readText } from "../io/text.js";
import type { Tree } from "./document.js";
import { netlistSchema } from "./schema.js";

/** The same settings with the netlist's circuit in place of that key. Says what was left out. */
export async function withNetlist({ netlist, ...tree }: Tree, config = "."): Promise<Tree> {
  if (netlist === undefined) return tree;
  const { file, ...roles } = validate(netlistSchema, netlist, "netlist");
  if (tree.converter !== undefined)
    throw new InputError(`the circuit is that of the netlist, not ${tree.converter}: leave out converter`);
  const path = isAbsolute(file) ? file : join(dirname(config), file);
  const name = basename(file, extname(file)).slice(0, 64).trim();
  const { design, notes } = await at(path, async () =>
    readNetlist(await readText(path), roles, { name, ...tree }),
  );
  for (const each of notes) note(`${path}: ${each}`);
  return design;
}
