import { constants, createWriteStream, existsSync } from "node:fs";
import { access, mkdir, realpath, rename, rm, stat } from "node:fs/promises";
import { dirname, join, resolve } from "node:path";
import { pipeline } from "node:stream/promises";
import { InputError } from "@fcsmpc/expert";
import { at } from "./errors.js";

export type Contents = string | Uint8Array | AsyncIterable<string>;

/** The first of runs/NAME-1, runs/NAME-2 and so on that does not exist yet. */
function freshFolder(name: string): string {
  let number = 1;
  while (existsSync(join("runs", `${name}-${number}`))) number++;
  return join("runs", `${name}-${number}`);
}

/** Checks, before any work, that these files can be written and that none is an earlier result. */
export async function requireWritable(paths: readonly string[], force = false): Promise<void> {
  if (paths.includes("")) throw new InputError("a file's name is empty");
  if (paths.includes("-")) throw new InputError("this output cannot go to stdout: name a file");
  if (new Set(paths.map((path) => resolve(path))).size < paths.length)
    throw new InputError(`two outputs would go to the same file: ${paths.join(", ")}`);
  for (const path of paths) {
    await at(path, async () => {
      if (existsSync(path)) {
        if (!(await stat(path)).isFile()) throw new InputError("it exists, and is not a regular file");
        if (!force) throw new InputError("it exists already; pass --force to replace it, or write elsewhere");
      }
      let folder = dirname(resolve(path));
      while (!existsSync(folder)) folder = dirname(folder);
      if (!(await stat(folder)).isDirectory()) throw new InputError(`${folder} is a file, not a folder`);
      await access(folder, constants.W_OK);
    });
  }
}

/** Writes every file under another name, and only then moves them into place. A failure leaves none. */
export async function writeFiles(files: Record<string, Contents>, signal?: AbortSignal): Promise<void> {
  const moves: [partial: string, target: string][] = [];
  try {
    for (const [path, contents] of Object.entries(files)) {
      const target = existsSync(path) ? await realpath(path) : path;
      const partial = `${target}.${process.pid}.partial`;
      moves.push([partial, target]);
      await mkdir(dirname(target), { recursive: true });
      const isWhole = typeof contents === "string" || contents instanceof Uint8Array;
      await pipeline(isWhole ? [contents] : contents, createWriteStream(partial), { signal });
    }
    for (const [partial, target] of moves) await rename(partial, target);
  } finally {
    for (const [partial] of moves) await rm(partial, { force: true });
  }
}

export interface OutputFlags {
  out?: string;
  force?: boolean;
  json?: boolean;
}

export interface Folder {
  /** Writes files by their names within the folder, and returns the folder's path. */
  write(files: Record<string, Contents>): Promise<string>;
}

/** Checks that a command's files can go to --out. Without that flag they go to a new folder under runs/. */
export async function reserveFolder(
  command: string,
  { out, force }: OutputFlags,
  names: readonly string[],
): Promise<Folder> {
  await requireWritable(
    names.map((name) => join(out ?? freshFolder(command), name)),
    force,
  );
  return {
    async write(files) {
      // Picked only now, so that two commands at once do not pick the same.
      const folder = out ?? freshFolder(command);
      await writeFiles(
        Object.fromEntries(Object.entries(files).map(([name, contents]) => [join(folder, name), contents])),
      );
      return folder;
    },
  };
}

export const toJson = (value: unknown): string => `${JSON.stringify(value, null, 2)}\n`;
