// The three files of a C export.
import { modelOf } from "@fcsmpc/expert/internal";
import { verdictLines } from "../description.js";
import type { Exported } from "../exported.js";
import type { Dialect } from "./dialect.js";
import { headerOf } from "./header.js";
import { blockInstructions } from "./instructions.js";
import { selfTestOf, type Vector } from "./self-test.js";
import { sourceOf } from "./source.js";
import { stepOf } from "./step.js";
import type { Subject } from "./subject.js";
import { commented, Tables, templateComment } from "./text.js";

export type CFiles = Pick<Exported, "files" | "flashBytes" | "ramBytes" | "instructions" | "fixedPoint">;

export function instructionsOf(
  { controller, decision }: Subject,
  dialect: Dialect,
): NonNullable<Exported["instructions"]> {
  const { instructions } = decision(new Tables());
  const around = blockInstructions(modelOf(controller.converter), dialect, stepOf(controller, dialect));
  return { decision: Math.round(instructions), step: Math.round(instructions + around) };
}

export function filesOf(
  subject: Subject,
  dialect: Dialect,
  vectors: readonly Vector[],
  prefix: string,
): CFiles {
  // $_NAME is a constant, and $_name a function, a type or a file.
  const named = (text: string): string =>
    text.replace(/\$_(?=([A-Z])?)/g, (_, capital) => `${capital ? prefix.toUpperCase() : prefix}_`);
  const step = stepOf(subject.controller, dialect);
  const { text, constantBytes, decision } = sourceOf(subject, dialect, step);
  const verdict = `/*\n${commented(verdictLines(subject, templateComment, "origin" in subject.controller ? "policy" : "search"))}\n */\n`;
  const files = {
    "$_policy.h": headerOf(subject, dialect, step),
    "$_policy.c": text,
    "$_selftest.c": selfTestOf(subject.controller, dialect, step, vectors),
  };
  return {
    files: Object.fromEntries(
      Object.entries(files).map(([name, content]) => [name, verdict + content].map(named)),
    ),
    flashBytes: constantBytes,
    ramBytes: step.stateBytes + decision.stackBytes,
    instructions: instructionsOf(subject, dialect),
  };
}
