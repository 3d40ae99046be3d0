// The value of a V or an I.
import type { Deck, Element } from "./deck.js";
import { faultAt, unlessRefused } from "./lines.js";
import { Reading } from "./reading.js";
import { isValue } from "./tokens.js";

/** Such as Vin, or the V_Vin of PSpice. */
export const INPUT_NAME = /^v_?v?in/i;

const WAVEFORM = /^(pulse|pwl|sine?|exp|sffm|am|table|tbl|wavefile|trnoise|trrandom)$/i;
/** The options that belong to a waveform. */
const WAVEFORM_KEYS = ["r", "td", "file", "chan", "trigger", "time_scale_factor", "value_scale_factor"];
/** So many numbers of a waveform are read. */
const MOST_NUMBERS = 200;
/** These take an amplitude and a phase, for analyses other than the transient one. */
const SMALL_SIGNAL = /^(ac|distof[12])$/i;

/** The values that a waveform takes, in their order. Empty if they are not known. */
function levelsOf(waveform: string, numbers: readonly number[]): number[] {
  const [first, second] = numbers;
  if (/^pwl$/i.test(waveform)) return numbers.filter((_, i) => i % 2 === 1);
  if (/^(sine?|sffm)$/i.test(waveform)) return [first, first + second, first - second];
  return /^(pulse|exp)$/i.test(waveform) ? [first, second] : [];
}

export interface Waveform {
  name: string;
  /** In V or A. */
  levels: number[];
  /** Of a pulse that repeats, in s. */
  period?: number;
}

/** A value that cannot be read is not known, as the config may give one in its place. */
export function waveformOf({ own }: Reading): Waveform | undefined {
  const name = [...own.words, ...own.options.keys()].find((word) => WAVEFORM.test(word));
  if (!name) return undefined;
  const words = own.words
    .slice(own.words.indexOf(name) + 1, MOST_NUMBERS)
    .flatMap((word) => (/^[{']/.test(word) ? word : word.split(",")));
  const numbers = words
    .slice(0, MOST_NUMBERS)
    .map((word) => unlessRefused(() => own.evaluate(word, "waveform")) ?? Number.NaN);
  const period = /^pulse$/i.test(name) && numbers[6] > 0 ? numbers[6] : undefined;
  return { name: name.toUpperCase(), levels: levelsOf(name, numbers).filter(Number.isFinite), period };
}

/** Of values that follow each other, the first that is not next to nothing, as that before a start is. */
export function firstLevel(levels: readonly number[]): number | undefined {
  const largest = Math.max(...levels.map(Math.abs));
  return levels.find((level) => Math.abs(level) > largest / 10);
}

/** In V or A. Of a waveform it is the first level, if that is known. */
export function readSource(reading: Reading): number | undefined {
  const { own, element } = reading;
  const waveform = waveformOf(reading);
  const words = own.words.splice(0);
  if (waveform) {
    for (const key of [waveform.name.toLowerCase(), "dc", ...WAVEFORM_KEYS]) own.text(key);
    reading.remark(
      "the nominal point, by default its first level, and the scenario replace the waveform of",
      waveform.name,
    );
    return firstLevel(waveform.levels);
  }
  const values = [own.text("dc") ?? []].flat();
  for (let i = 0; i < words.length; i++) {
    const word = words[i];
    if (SMALL_SIGNAL.test(word)) for (const _ of ["amplitude", "phase"]) i += Number(isValue(words[i + 1]));
    else if (/^dc$/i.test(word)) values.push(words[++i] ?? "0");
    // A unit may stand apart from its number.
    else if (isValue(words[i - 1]) && word.toUpperCase() === (element.letter === "V" ? "V" : "A")) continue;
    else if (i === 0 || isValue(word)) values.push(word);
    else own.words.push(word);
  }
  if (values.length > 1)
    throw faultAt(own, `${element.name} has both "${values[0]}" and "${values[1]}": write one DC value`);
  return own.evaluate(values[0] ?? "0", "value");
}

/** The value of a constant source that need not be in the power stage. Its other tokens are not checked. */
export function sourceValue(deck: Deck, source: Element): number | undefined {
  const reading = new Reading(deck, source);
  return waveformOf(reading) ? undefined : readSource(reading);
}
