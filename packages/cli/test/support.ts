import { execFile, spawn } from "node:child_process";
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { afterAll, expect } from "vitest";

const bin = fileURLToPath(new URL("../bin/fcsmpc.js", import.meta.url));

export const fixture = (name) => fileURLToPath(new URL(`fixtures/${name}`, import.meta.url));

/** The path and the type of each value in a result. */
export function fieldsOf(value, path = "") {
  if (value === null) return [];
  if (typeof value !== "object") return [`${path}: ${typeof value}`];
  return Object.entries(value).flatMap(([key, inner]) =>
    fieldsOf(inner, Array.isArray(value) ? `${path}[]` : `${path}.${key}`),
  );
}

/** Expects a result to have every field of an earlier one, so that what read the one reads the other. */
export function expectFields(result, earlier) {
  const fields = new Set(fieldsOf(result));
  expect(fieldsOf(earlier).filter((field) => !fields.has(field))).toEqual([]);
}

/** Expects a result to have every field of its format's frozen fixture. */
export function expectFormat(result) {
  const name = `${result.format.replace("fcsmpc-", "")}-v${result.version}.json`;
  expectFields(result, JSON.parse(readFileSync(fixture(`results/${name}`), "utf8")));
}

/** An empty folder for one test file, and the command run in it. A string of arguments is split at spaces. */
export function workspace() {
  const cwd = mkdtempSync(join(tmpdir(), "fcsmpc-"));
  afterAll(() => rmSync(cwd, { recursive: true, force: true }));
  const argv = (args) => [bin, ...args.flatMap((arg) => (Array.isArray(arg) ? arg : arg.split(" ")))];
  const path = (...names) => join(cwd, ...names);
  const run = (file, args, env = process.env) =>
    new Promise((resolve) => {
      execFile(file, args, { cwd, env, maxBuffer: 1e9 }, (error, stdout, stderr) =>
        resolve({ code: error ? (error.code ?? error.signal) : 0, stdout, stderr }),
      );
    });
  const fcsmpc = (...args) => run(process.execPath, argv(args));
  return {
    path,
    fcsmpc,
    start: (...args) => spawn(process.execPath, argv(args), { cwd }),
    /** Runs a line of bash, in which `fcsmpc` is the command. */
    shell: (line) =>
      run("bash", ["-c", `fcsmpc() { "$0" "$BIN" "$@"; }; ${line}`, process.execPath], {
        ...process.env,
        BIN: bin,
      }),
    async json(...args) {
      const { code, stdout, stderr } = await fcsmpc(...args, "--json");
      if (code !== 0) throw new Error(stderr);
      return JSON.parse(stdout);
    },
    write(name, contents) {
      writeFileSync(path(name), contents);
      return path(name);
    },
  };
}

/** Flags for a distillation of about a second. */
export const quickRecipe = [
  "data.samples=12000",
  "data.stride=5",
  "epochs=16",
  "dagger.budget=900",
  "dagger.epochs=9",
]
  .map((setting) => `--set recipe.${setting}`)
  .join(" ");
