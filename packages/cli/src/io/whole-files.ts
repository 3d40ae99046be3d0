// Files are written under other names, and only then moved into place.

import { randomBytes } from "node:crypto";
import {
  closeSync,
  createWriteStream,
  existsSync,
  lstatSync,
  mkdirSync,
  openSync,
  realpathSync,
  renameSync,
  statSync,
} from "node:fs";
import { dirname, join, resolve } from "node:path";
import { pipeline } from "node:stream/promises";
import { InputError } from "@fcsmpc/expert";
import { locateWrite } from "./errors.js";
import { clearAway, type Leftover } from "./leftovers.js";
import { ifCutShort, uninterrupted } from "./link.js";

export type Contents = string | Uint8Array | AsyncIterable<string>;

/** Unlike `existsSync`, it counts a link that leads nowhere. */
export const isTaken = (path: string): boolean =>
  existsSync(dirname(path)) &&
  statSync(dirname(path)).isDirectory() &&
  lstatSync(path, { throwIfNoEntry: false }) !== undefined;

/** The nearest folder above a file that exists, and those between the two, the outermost first. */
export function foldersAbove(path: string): { existing: string; missing: string[] } {
  const missing: string[] = [];
  let folder = dirname(resolve(path));
  for (; !existsSync(folder); folder = dirname(folder)) {
    // A root is its own parent, and on Windows it may be missing.
    if (folder === dirname(folder)) throw new InputError(`there is no drive or share ${folder}`);
    missing.unshift(folder);
  }
  return { existing: folder, missing };
}

/** Makes a file's folder, and returns the folders that this took, the outermost first. */
function makeFolderOf(path: string): Leftover[] {
  const { missing } = foldersAbove(path);
  mkdirSync(dirname(path), { recursive: true });
  return missing.map((emptyFolder) => ({ emptyFolder }));
}

/** Takes the names with empty files, which only one process can do. If one is taken, it takes none and returns that one. */
function claim(paths: readonly string[], force: boolean): string | undefined {
  const made: Leftover[] = [];
  for (const path of paths) {
    try {
      if (force && (existsSync(path) ? statSync(path).isFile() : isTaken(path))) continue;
      made.push(...makeFolderOf(path));
      closeSync(openSync(path, "wx"));
      made.push({ temporary: path });
    } catch (error) {
      clearAway(made);
      if (isTaken(path)) return path;
      throw locateWrite(path, error);
    }
  }
  return undefined;
}

/**
 * Writes all the files or none. Without `force` it replaces nothing: if a name is `taken` by then, all the files go to
 * the paths that `elsewhere` gives.
 */
export async function writeWhole(
  files: readonly [path: string, contents: Contents][],
  force: boolean,
  elsewhere: () => string[],
): Promise<{ paths: string[]; taken?: string }> {
  const leftovers: Leftover[] = [];
  const releases: (() => void)[] = [];
  function track(...more: Leftover[]): void {
    leftovers.push(...more);
    releases.push(...more.map(ifCutShort));
  }
  // With --force a link is written through, so the partial file must lie on the disk that it leads to.
  const targetOf = (path: string): string => (force && existsSync(path) ? realpathSync(path) : path);
  const partials: string[] = [];
  try {
    for (const [path, contents] of files) {
      try {
        const partial = join(dirname(targetOf(path)), `fcsmpc-${randomBytes(6).toString("hex")}.partial`);
        const fd = uninterrupted(() => {
          track(...makeFolderOf(partial), { temporary: partial });
          return openSync(partial, "wx");
        });
        partials.push(partial);
        const isWhole = typeof contents === "string" || contents instanceof Uint8Array;
        await pipeline(isWhole ? [contents] : contents, createWriteStream(partial, { fd }));
      } catch (error) {
        throw locateWrite(path, error);
      }
    }
    return uninterrupted(() => {
      let paths = files.map(([path]) => path);
      const taken = claim(paths, force);
      if (taken) {
        do paths = elsewhere();
        while (claim(paths, false));
      }
      for (const [i, path] of paths.entries()) {
        try {
          renameSync(partials[i], targetOf(path));
        } catch (error) {
          throw locateWrite(path, error);
        }
      }
      return { paths, taken };
    });
  } finally {
    clearAway(leftovers);
    for (const release of releases) release();
  }
}
