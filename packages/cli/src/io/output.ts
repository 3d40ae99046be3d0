import { constants, existsSync } from "node:fs";
import { access, readdir, stat } from "node:fs/promises";
import { join, parse, resolve } from "node:path";
import { InputError } from "@fcsmpc/expert";
import { at } from "./errors.js";
import { EXIT } from "./exit.js";
import { fail } from "./terminal.js";
import { type Contents, foldersAbove, isTaken, writeWhole } from "./whole-files.js";

/** The first of `pathOf(1)`, `pathOf(2)` and so on that does not exist yet. */
function firstFree(pathOf: (number: number) => string): string {
  let number = 1;
  while (isTaken(pathOf(number))) number++;
  return pathOf(number);
}

/** Checks, before any work, that these files can be written and that none is an earlier result. */
export async function requireWritable(paths: readonly string[], force = false): Promise<void> {
  if (paths.includes("")) throw new InputError("a file's name is empty");
  if (paths.includes("-")) throw new InputError("this output cannot go to stdout: name a file");
  if (new Set(paths.map((path) => resolve(path))).size < paths.length)
    throw new InputError(`two outputs would go to the same file: ${paths.join(", ")}`);
  for (const path of paths) {
    await at(path, async () => {
      if (existsSync(path) && !(await stat(path)).isFile())
        throw new InputError("it exists, and is not a regular file");
      if (!force && isTaken(path))
        throw new InputError("it exists already; pass --force to replace it, or write elsewhere");
      const folder = foldersAbove(path).existing;
      if (!(await stat(folder)).isDirectory()) throw new InputError(`${folder} is a file, not a folder`);
      await access(folder, constants.W_OK);
    });
  }
}

const reportDetour = (taken: string, place: string): void =>
  fail(`${taken} appeared during the run, and is left as it is: the result is in ${place}`, EXIT.badInput);

/** Writes a file whole or not at all. Returns its path, which has a number if another file took the name meanwhile. */
export async function writeFile(path: string, contents: Contents, force = false): Promise<string> {
  const { dir, name, ext } = parse(path);
  const { paths, taken } = await writeWhole([[path, contents]], force, () => [
    firstFree((number) => join(dir, `${name}-${number}${ext}`)),
  ]);
  if (taken) reportDetour(taken, paths[0]);
  return paths[0];
}

export interface OutputFlags {
  out?: string;
  force?: boolean;
  json?: boolean;
}

export interface Folder {
  /** Writes files by their names within the folder, all or none. Returns the folder that they went to. */
  write(files: Record<string, Contents>): Promise<string>;
}

/** The files in a subfolder whose names match, where only the work will tell which of them it writes. */
export interface NamePattern {
  folder?: string;
  pattern: RegExp;
}

async function pathsOf(base: string, name: string | NamePattern): Promise<string[]> {
  if (typeof name === "string") return [join(base, name)];
  const folder = join(base, name.folder ?? "");
  const present = await readdir(folder).catch(() => []);
  return present.filter((each) => name.pattern.test(each)).map((each) => join(folder, each));
}

/** Checks that a command's files can go to --out. Without that flag they go to a new folder under runs/. */
export async function reserveFolder(
  command: string,
  { out, force = false }: OutputFlags,
  names: readonly (string | NamePattern)[],
): Promise<Folder> {
  const fresh = (): string => firstFree((number) => join(out ?? "runs", `${command}-${number}`));
  const planned = await Promise.all(names.map((name) => pathsOf(out ?? fresh(), name)));
  await requireWritable(planned.flat(), force);
  return {
    async write(files) {
      // Picked only now, so that two commands at once seldom pick the same.
      let folder = out ?? fresh();
      const { taken } = await writeWhole(
        Object.entries(files).map(([name, contents]) => [join(folder, name), contents]),
        force && out !== undefined,
        () => {
          folder = fresh();
          return Object.keys(files).map((name) => join(folder, name));
        },
      );
      if (taken && out !== undefined) reportDetour(taken, folder);
      return folder;
    },
  };
}

export const toJson = (value: unknown): string => `${JSON.stringify(value, null, 2)}\n`;
