// Embeds the policy files of a package's folder in a module, so that they load the same way in Node and browsers.
import { mkdirSync, readdirSync, readFileSync, writeFileSync } from "node:fs";

const folder = process.argv[2];
const entries = readdirSync(folder)
  .filter((file) => file.endsWith(".json"))
  .sort()
  .map((file) => [
    file.replace(/\.json$/, ""),
    JSON.stringify(JSON.parse(readFileSync(`${folder}/${file}`, "utf8"))),
  ]);
mkdirSync("src/generated", { recursive: true });
writeFileSync(
  "src/generated/policies.ts",
  `export const policyFiles: [name: string, text: string][] = ${JSON.stringify(entries)};\n`,
);
