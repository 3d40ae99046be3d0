// Embeds the policy files of a package's folder in a module, so that they load the same way in Node and browsers.
import { mkdirSync, readdirSync, readFileSync, writeFileSync } from "node:fs";

const [folder, module = "policies"] = process.argv.slice(2);
const names = readdirSync(folder)
  .filter((file) => file.endsWith(".json"))
  .map((file) => file.replace(/\.json$/, ""))
  .sort();

/** Each text has an export of its own, as fcTlbcFile for fc-tlbc.json, so that a bundler can drop the others. */
const identifier = (name) => `${name.replace(/\W+(\w)/g, (_, letter) => letter.toUpperCase())}File`;
const text = (name) => JSON.stringify(JSON.parse(readFileSync(`${folder}/${name}.json`, "utf8")));
const entries = names.map((name) => `[${JSON.stringify(name)}, ${identifier(name)}]`);

mkdirSync("src/generated", { recursive: true });
writeFileSync(
  `src/generated/${module}.ts`,
  [
    ...names.map((name) => `export const ${identifier(name)}: string = ${JSON.stringify(text(name))};\n`),
    `export const policyFiles: [name: string, text: string][] = [${entries.join(", ")}];\n`,
  ].join(""),
);
