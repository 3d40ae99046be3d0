// Reads the README and the pages under docs/, for the tests that check them.
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";

export const root = fileURLToPath(new URL("..", import.meta.url));

export const pages = [
  "README.md",
  ...readdirSync(join(root, "docs")).flatMap((name) => (name.endsWith(".md") ? `docs/${name}` : [])),
];

const FENCED = /^ *```(\w*).*\n([\s\S]*?)^ *```/gm;

const read = (page) => readFileSync(join(root, page), "utf8");

export const blocksOf = (page) =>
  [...read(page).matchAll(FENCED)].map(([, language, text]) => ({ language, text }));

/** A page without its blocks of code. */
export const proseOf = (page) => read(page).replace(FENCED, "");
