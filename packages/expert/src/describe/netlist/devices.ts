// A switch, a MOSFET or a diode, as two resistances.
import { faultAt } from "./lines.js";
import { readPassive } from "./passives.js";
import { Reading } from "./reading.js";

/** What a conducting diode drops besides its resistance: a fixed voltage, or that of a junction with SPICE's Is and N. */
export type Drop = { voltage: number } | { saturation: number; emission: number };

export interface Device {
  /** While it is closed, in Ω. */
  resistance: number;
  /** While it is open, in Ω, if its model says. */
  offResistance?: number;
  /** If it is a diode or has one: 1 if that conducts from the first node to the second, and else −1. */
  forward?: number;
  drop?: Drop;
}

const DEFAULT_JUNCTION = { saturation: 1e-14, emission: 1 };
const NO_JUNCTION =
  "no model is in this file, so it is SPICE's default junction, which drops about 0.8 V. For another, set diodes in the config, as in D1: { voltage: 0.4 V }";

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
  const isLinear = ["ron", "roff", "vfwd", "vrev", "rrev"].some((key) => model.options.has(key));
  const drift = reading.drift(model.number("trs", "trs1"), model.number("trs2"));
  const [ron, rs, roff] = ["ron", "rs", "roff"].map((key) => model.number(key));
  if (ron !== undefined && rs !== undefined) reading.remark("as in LTspice, Ron holds in place of the Rs of");
  const each = ron ?? (rs === undefined ? byDefault(reading, isLinear ? 1 : 0) : rs * drift);

  const [word, usual] = [own.word((text) => /^[\d.{']/.test(text)), model.factor("area")];
  const area = word ? own.evaluate(word, "area") : (own.number("area") ?? usual);
  if (!(area > 0)) throw faultAt(own, `the area of ${element.name} must be above 0, and is ${area}`);
  // LTspice's n is the number in series.
  const series = own.factor("n");
  const scale = series / area;
  const drop = isLinear ? { voltage: series * forwardVoltage(reading) } : junctionOf(reading, area, series);
  return { resistance: each * scale, offResistance: roff && roff * scale, forward: 1, drop };
}

function forwardVoltage({ model }: Reading): number {
  const volts = model.number("vfwd") ?? 0;
  if (volts >= 0) return volts;
  throw faultAt(model, `the Vfwd of ${model.owner} must be at least 0, and is ${volts}`);
}

function junctionOf(reading: Reading, area: number, series: number): Drop {
  const { model, modelType, own, deck, element } = reading;
  if (!modelType) reading.remark(NO_JUNCTION);
  if (deck.temperatures.temp || element.options.has("temp") || own.options.has("dtemp"))
    reading.remark("the forward voltage is that at 27 °C for");
  const saturation =
    model.options.has("is") || model.options.has("js")
      ? model.factor("is", "js")
      : DEFAULT_JUNCTION.saturation;
  return { saturation: area * saturation, emission: series * model.factor("n") };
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

/** Its resistance is that of its channel, in which an inductor is a stray one. */
function readSubcircuit(reading: Reading): Device {
  const { deck, own, element } = reading;
  const { channel, nodes, device } = element;
  const forward = device === "diode" ? 1 : undefined;
  // Its name and its parameters are for the definition.
  own.words.length = 0;
  for (const key of own.options.keys()) if (key !== "m") own.options.delete(key);
  const between = device === "diode" ? `from ${nodes.join(" to ")}` : `between ${nodes.join(" and ")}`;
  if (!channel) {
    reading.remark(
      `no definition in this file shows a resistance, so by its place it is a ${device} of 0 Ω`,
      between,
    );
    if (forward) reading.remark(NO_JUNCTION);
    return { resistance: 0, ...(forward && { forward, drop: DEFAULT_JUNCTION }) };
  }
  const parts = channel.map((each): Device => {
    const inner = new Reading(deck, each);
    if (each.device) return readDevice(inner);
    return { resistance: each.letter === "R" ? readPassive(inner) : 0 };
  });
  reading.remark(
    `of its definition only the resistances in the path of the current are read, with no channel from Kp, for the ${device}`,
    between,
  );
  const resistance = parts.reduce((sum, part) => sum + part.resistance, 0);
  return { ...parts[channel.findIndex((each) => each.device)], resistance, forward };
}

/** A bipolar transistor, a JFET, or a switch that a current controls. */
function readOther(reading: Reading): Device {
  reading.own.words.length = 0;
  reading.remark("its model is not read, so it is a switch with no drop and no resistance");
  return { resistance: 0 };
}

const READERS: Record<string, (reading: Reading) => Device> = {
  S: readSwitch,
  D: readDiode,
  M: readMosfet,
  X: readSubcircuit,
};

export function readDevice(reading: Reading): Device {
  const device = (READERS[reading.element.letter] ?? readOther)(reading);
  const count = reading.own.factor("m", "mu");
  const { resistance, offResistance, drop } = device;
  if (drop && "saturation" in drop) device.drop = { ...drop, saturation: count * drop.saturation };
  return { ...device, resistance: resistance / count, offResistance: offResistance && offResistance / count };
}
