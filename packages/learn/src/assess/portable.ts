import { type AnyConverter, createExpert, type ExpertSettings } from "@fcsmpc/expert";
import type { AnyController } from "@fcsmpc/expert/internal";
import { parsePolicy } from "../policy/file.js";

/** A controller as plain data: the text of a policy's file, or an expert's settings. */
export type Portable = string | ExpertSettings;

export const controllerOf = (converter: AnyConverter, portable: Portable): AnyController =>
  typeof portable === "string" ? parsePolicy(portable) : createExpert(converter, portable);
