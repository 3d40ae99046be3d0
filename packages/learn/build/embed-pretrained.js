// Embeds the shipped policies in a module, so that they load the same way in Node and in browsers.
import { mkdirSync, readdirSync, readFileSync, writeFileSync } from "node:fs";

const entries = readdirSync("pretrained")
  .filter((file) => file.endsWith(".json"))
  .sort()
  .map((file) => [
    file.replace(/\.json$/, ""),
    JSON.stringify(JSON.parse(readFileSync(`pretrained/${file}`, "utf8"))),
  ]);
mkdirSync("src/generated", { recursive: true });
writeFileSync(
  "src/generated/pretrained.ts",
  `export const pretrainedFiles: [string, string][] = ${JSON.stringify(entries)};\n`,
);
