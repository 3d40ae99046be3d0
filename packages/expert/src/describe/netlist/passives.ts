// The value of an R, an L or a C.
import { faultAt } from "./lines.js";
import type { Reading } from "./reading.js";

/** The keys of the value on the element's line, and in its model. */
const VALUE_KEYS: Record<string, string[]> = {
  R: ["r", "res", "resistance"],
  L: ["l", "ind", "inductance"],
  C: ["c", "cap", "capacitance"],
};

function writtenValue({ own, model, element: { name, letter } }: Reading): number {
  const law = own.options.get("flux") ?? own.options.get("q");
  if (law)
    throw faultAt(
      own,
      `${name} has "${law.key}=", and only linear parts are modelled: write its value at the operating point`,
    );
  const texts = [0, 1].map(() => own.word((word) => !/^noiseless$/i.test(word)));
  const [text, stray] = [...texts, own.text(...VALUE_KEYS[letter])].filter((each) => each !== undefined);
  if (stray)
    throw faultAt(
      own,
      `${name} has both "${text}" and "${stray}": write one value, with no space in it. A model must be in this file`,
    );
  const ofModel = model.number(...VALUE_KEYS[letter]);
  if (text === undefined) {
    if (ofModel !== undefined) return ofModel;
    throw faultAt(own, `${name} has no value: write it as a number after the nodes`);
  }
  if ((ofModel ?? 1) !== 1)
    throw faultAt(
      model,
      `${model.owner} has the value ${ofModel}, which PSpice takes as a factor and ngspice ignores: remove it`,
    );
  return own.evaluate(text, "value");
}

/** Of one part at its temperature, in Ω, H or F. */
export function readPassive(reading: Reading): number {
  const { own, model, element } = reading;
  const listed = own.text("tc")?.split(",") ?? [];
  if (listed.length > 2)
    throw faultAt(own, `the tc of ${element.name} may have two coefficients: remove the others`);
  const [linear, square] = ["tc1", "tc2"].map((key, i) => {
    const ofModel = model.number(key);
    return (i < listed.length ? own.evaluate(listed[i], key) : own.number(key)) ?? ofModel;
  });
  const value = writtenValue(reading) * own.factor("scale") * reading.drift(linear, square);
  if (value > 0 || (value === 0 && element.letter === "R")) return value;
  throw faultAt(own, `${element.name} must have a value above 0`);
}
