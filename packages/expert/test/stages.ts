// Small power stages, each of which shows one thing that a verdict must see.
import { defineConverter, readNetlist } from "../src/index.js";

const buck = (source, filter, load) =>
  `${source}\nS1 in sw g 0 sw1\nS2 sw 0 0 g sw1\n${filter}\nRload out 0 ${load}`;
const INPUT_FILTER = "Vin src 0 48\nLf src in 22u";
const BULK = "L1 sw out 100u Rser=20m\nC1 out 0 2200u";
const filtered = { period: "2us", vref: 12, limits: { current: [-25, 25], iref: [-10, 10] } };

const STAGES = {
  buck: [buck("Vin in 0 48", "L1 sw out 100u\nC1 out 0 220u", 4), { period: "2us", vref: 12 }],
  /** At half duty, every sample falls where the output crosses its mean. */
  ripple: [buck("Vin in 0 24", "L1 sw out 100u\nC1 out 0 10u", 12), { period: "10us", vref: 12 }],
  filter: [buck(`${INPUT_FILTER}\nCf in 0 22u`, BULK, 4), { ...filtered, damping: false }],
  dampedFilter: [buck(`${INPUT_FILTER} Rser=1\nCf in 0 22u`, BULK, 4), filtered],
  /** Its losses put the coupling capacitor's target a little below vin. */
  sepic: [
    "Vin in 0 24\nL1 in a 2.2m Rser=0.2\nS1 a 0 g 0 sw1\nCc a b 2.2u\nL2 b 0 2.2m Rser=0.2\nS2 b out 0 g sw1\nCo out 0 56u Rser=0.3\nRload out 0 7",
    { period: "7us", vref: 24 },
  ],
  zeta: [
    "Vin in 0 200\nS1 in a g 0 sw1\nL1 a 0 3m Rser=0.1\nCc a b 20u\nS2 b 0 0 g sw1\nL2 b out 2m Rser=0.1\nCo out 0 220u\nRload out 0 25",
    { period: "10us", vref: 150 },
  ],
  secondStage: [
    buck("Vin in 0 24", "L1 sw m 47u Rser=20m\nC1 m 0 22u\nL2 m out 4.7u Rser=10m\nCo out 0 100u", 3),
    { period: "1us", vref: 5 },
  ],
  /** A lead's inductance before a bulk capacitor: 26 mΩ is all that a step of vin meets. */
  lead: [
    buck("Vin src 0 200\nLf src in 150n Rser=8m\nCf in 0 220u", "L1 sw out 330u\nC1 out 0 47u", 50),
    { period: "0.7us", vref: 100 },
  ],
  wideBand: [
    "Vin in 0 24\nL1 in sw 1m Rser=20m\nS1 sw 0 g 0 sw1\nS2 sw out 0 g sw1\nC1 out 0 1u\nRload out 0 48",
    { period: "20us", vref: 48, ranges: { vin: [22, 26], R: [48, 96], components: 0.1 } },
  ],
};

export function stage(name, changes = {}) {
  const [elements, settings] = STAGES[name];
  const text = `* ${name}\n${elements}\nVg g 0 PULSE(-1 1 0 10n 10n 5u 10u)\n.model sw1 SW(Ron=10m Roff=1meg Vt=0)\n.end`;
  const roles = { input: "Vin", load: "Rload", pairs: { a: ["S1", "S2"] } };
  return defineConverter(readNetlist(text, roles, { ...settings, ...changes }).design);
}
