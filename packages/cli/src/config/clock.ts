import { InputError } from "@fcsmpc/expert";
import { parseQuantity } from "@fcsmpc/expert/internal";
import { at } from "../io/errors.js";

/** A step that has more instructions than this share of its cycles may not fit, as many instructions take two or three. */
export const SAFE_SHARE = 0.5;

/** The frequency of --clock, in Hz. */
export const clockOf = (text: string): Promise<number> =>
  at("--clock", () => {
    const hertz = parseQuantity(text, "Hz");
    const hint = /\d\s*m(?!eg)/.test(text) ? ", with a capital M, as a small m means milli" : "";
    if (hertz < 1e6) throw new InputError(`must be at least 1 MHz: write it as in 170MHz${hint}`);
    return hertz;
  });
