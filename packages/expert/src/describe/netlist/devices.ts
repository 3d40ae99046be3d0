// A switch, a MOSFET or a diode, as two resistances.
import { faultAt } from "./lines.js";
import type { Reading } from "./reading.js";

export interface Device {
  /** While it is closed, in Ω. */
  resistance: number;
  /** While it is open, in Ω, if its model says. */
  offResistance?: number;
  /** If it is a diode or has one: 1 if that conducts from the first node to the second, and else −1. */
  forward?: number;
}

const DEFAULT_RON = "the model names no Ron, so it is SPICE's 1 Ω for";
const NO_RON = "no model in this file gives an on-resistance, so it is 0 for";

/** `ohms` stands in where the model names no resistance. */
function byDefault(reading: Reading, ohms: 0 | 1): number {
  reading.remark(ohms ? DEFAULT_RON : NO_RON);
  return ohms;
}

function readSwitch(reading: Reading): Device {
  const { model, modelType } = reading;
  // LTspice's series voltage is refused, unless it is none.
  const drop = model.options.get("vser");
  if (drop && model.evaluate(drop.value, "vser") === 0) model.text("vser");
  const [on, off] = [model.number("ron") ?? byDefault(reading, modelType ? 1 : 0), model.number("roff")];
  if (off === undefined || off >= on) return { resistance: on, offResistance: off };
  reading.remark("Roff is below Ron, so it is the resistance while closed of");
  return { resistance: off, offResistance: on };
}

function readDiode(reading: Reading): Device {
  const { own, model, element } = reading;
  // Any of these keys selects LTspice's piecewise linear diode.
  const isLinear = ["roff", "vfwd", "vrev", "rrev"].some((key) => model.options.has(key));
  const drift = reading.drift(model.number("trs", "trs1"), model.number("trs2"));
  const [ron, rs, roff] = ["ron", "rs", "roff"].map((key) => model.number(key));
  if (ron !== undefined && rs !== undefined) reading.remark("as in LTspice, Ron holds in place of the Rs of");
  const each = ron ?? (rs === undefined ? byDefault(reading, isLinear ? 1 : 0) : rs * drift);

  const [word, usual] = [own.word((text) => /^[\d.{']/.test(text)), model.factor("area")];
  const area = word ? own.evaluate(word, "area") : (own.number("area") ?? usual);
  if (!(area > 0)) throw faultAt(own, `the area of ${element.name} must be above 0, and is ${area}`);
  // LTspice's n is the number in series.
  const scale = own.factor("n") / area;
  return { resistance: each * scale, offResistance: roff && roff * scale, forward: 1 };
}

function readMosfet(reading: Reading): Device {
  const { model, modelType, element } = reading;
  const isP = /^p/i.test(model.word((word) => /^[np]chan$/i.test(word)) ?? modelType ?? "");
  const [ron, rd = 0, rs = 0, rds] = ["ron", "rd", "rs", "rds"].map((key) => model.number(key));
  // Ron is the data sheet's value, which includes the channel. No simulator reads it, so it may contradict the rest.
  const resistance = Math.max(ron ?? 0, rd + rs);
  if (resistance > (ron ?? 0))
    reading.remark(
      "the model has no larger Ron that includes the channel, so the on-resistance is only Rd + Rs for",
    );
  else if (ron === undefined) byDefault(reading, 0);
  const hasBodyDiode = modelType === "VDMOS" || (modelType && element.bulk === element.nodes[1]);
  if ((element.bulk ?? element.nodes[1]) !== element.nodes[1])
    reading.remark("left out the bulk terminal of");
  // An Rds of 0 is none.
  return { resistance, offResistance: rds || undefined, ...(hasBodyDiode && { forward: isP ? 1 : -1 }) };
}

export function readDevice(reading: Reading): Device {
  const { letter } = reading.element;
  const device = (letter === "S" ? readSwitch : letter === "D" ? readDiode : readMosfet)(reading);
  const count = reading.own.factor("m", "mu");
  const { resistance, offResistance } = device;
  return { ...device, resistance: resistance / count, offResistance: offResistance && offResistance / count };
}
