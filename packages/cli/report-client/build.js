// Bundles the report's browser script, and writes it as a TypeScript string for the report to inline.
import { mkdirSync, writeFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { build } from "vite";

const [{ output }] = await build({
  configFile: false,
  logLevel: "warn",
  root: fileURLToPath(new URL(".", import.meta.url)),
  build: { write: false, lib: { entry: "main.ts", formats: ["iife"], name: "report" } },
});
const script = `/*! Includes uPlot, copyright Leon Sorokin, MIT licence. */\n${output[0].code}`;
if (/<\/script|<!--/i.test(script)) throw new Error("the bundle has text that would break an inline script");

const folder = new URL("../src/generated/", import.meta.url);
mkdirSync(folder, { recursive: true });
writeFileSync(
  new URL("report-client.ts", folder),
  `export const reportClient: string = ${JSON.stringify(script)};\n`,
);
