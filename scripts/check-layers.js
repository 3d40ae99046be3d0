// Fails if any folders of the packages import each other. Biome sees only rings of files, and cannot parse AssemblyScript.
import { execFileSync } from "node:child_process";
import { existsSync, readFileSync } from "node:fs";
import { ringsIn } from "./layers.js";

const listing = ["ls-files", "-z", "--cached", "--others", "--exclude-standard", "packages/*.ts"];
const paths = execFileSync("git", listing, { encoding: "utf8" }).split("\0").filter(existsSync);
const rings = ringsIn(Object.fromEntries(paths.map((path) => [path, readFileSync(path, "utf8")])));

for (const ring of rings) console.error(`These imports make a ring:\n  ${ring.join("\n  ")}`);
if (rings.length > 0) {
  console.error("Folders must import one way. Move what they share into a layer below them.");
  process.exitCode = 1;
}
