import { createHash } from "node:crypto";
import { readdirSync, readFileSync } from "node:fs";
import { readFile } from "node:fs/promises";
import { dirname, join } from "node:path";
import { fileURLToPath } from "node:url";
import type { Store } from "@fcsmpc/learn";
import { writeFile } from "../io/output.js";

const digest = (...parts: (string | Buffer)[]): string =>
  parts.reduce((hash, part) => hash.update(part), createHash("sha256")).digest("hex");

/** A digest of the code that makes the results, so that another build never reuses them. */
function codeDigest(): string {
  const entries = [
    import.meta.resolve("@fcsmpc/core-as"),
    import.meta.resolve("@fcsmpc/expert"),
    import.meta.resolve("@fcsmpc/learn"),
  ];
  const files = entries.flatMap((entry) => {
    const folder = dirname(fileURLToPath(entry));
    const names = readdirSync(folder, { recursive: true, encoding: "utf8" }).filter((name) =>
      name.endsWith(".js"),
    );
    return names.sort().map((name) => readFileSync(join(folder, name)));
  });
  return digest(...files);
}

/** Keeps each finished run as a file: its checksum on the first line, then the result. A damaged one is run again. */
export function folderStore(folder: string): Store {
  const code = codeDigest();
  const pathOf = (key: string): string => join(folder, `${digest(code, key).slice(0, 32)}.run`);
  return {
    async get(key) {
      const [checksum, value] = (await readFile(pathOf(key), "utf8").catch(() => "")).split("\n");
      return value && checksum === digest(value) ? value : undefined;
    },
    set: (key, value) => writeFile(pathOf(key), `${digest(value)}\n${value}\n`, true),
  };
}
