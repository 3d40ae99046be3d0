// Code that few converters need, and that `simulate` therefore does not import. describe/extended.ts provides it.
import { InputError } from "@fcsmpc/core-as";

export const extensions: Partial<Record<"siteChecks" | "drives", unknown>> = {};

export function extension<T>(name: keyof typeof extensions): T {
  if (extensions[name]) return extensions[name] as T;
  throw new InputError("this bundle left out code that the converter needs: pass it through parseConverter");
}
