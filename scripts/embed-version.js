// Embeds a package's version in a module, as a browser cannot read its package.json.
import { mkdirSync, readFileSync, writeFileSync } from "node:fs";

const { version } = JSON.parse(readFileSync("package.json", "utf8"));
mkdirSync("src/generated", { recursive: true });
writeFileSync("src/generated/version.ts", `export const VERSION: string = ${JSON.stringify(version)};\n`);
