// The value of a V or an I.
import type { Deck, Element } from "./deck.js";
import { faultAt } from "./lines.js";
import { Reading } from "./reading.js";
import { isValue } from "./tokens.js";

const WAVEFORM = /^(pulse|pwl|sine?|exp|sffm|am|table|tbl|wavefile|trnoise|trrandom)$/i;
/** The options that belong to a waveform. */
const WAVEFORM_KEYS = ["r", "td", "file", "chan", "trigger", "time_scale_factor", "value_scale_factor"];
/** These take an amplitude and a phase, for analyses other than the transient one. */
const SMALL_SIGNAL = /^(ac|distof[12])$/i;

/** In V or A. Undefined if it changes with time. */
export function readSource(reading: Reading): number | undefined {
  const { own, element } = reading;
  const waveform = [...own.words, ...own.options.keys()].find((word) => WAVEFORM.test(word));
  const words = own.words.splice(0);
  if (waveform) {
    for (const key of [waveform, "dc", ...WAVEFORM_KEYS]) own.text(key);
    reading.remark("the nominal point and the scenario replace the waveform of", waveform.toUpperCase());
    return undefined;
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

/** The same for a source that need not be in the power stage. Its other tokens are not checked. */
export const sourceValue = (deck: Deck, source: Element): number | undefined =>
  readSource(new Reading(deck, source));
