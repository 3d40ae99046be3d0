import type { Converter } from "@fcsmpc/expert";
import { CAPACITOR, INDUCTOR, RESISTOR, type Schematic, SOURCE, switchAcross, switchDown } from "./parts.js";

/** The three-level buck: each gate ties one end of the output filter to its rail, or else to the link's midpoint. */
export function buck({ states, switches, ranges }: Converter, [upper, lower]: readonly number[]): Schematic {
  const [inductor, , output] = states.map(({ storage }) => storage.join("+"));
  const { storage, complement = "" } = states[1];
  // The midpoint's current divides between the two capacitors, and one part returns through the source.
  const viaMidpoint = upper !== lower;
  return {
    branches: [
      [`M84 20H20V49${SOURCE}V100H84`, upper || lower],
      [`M84 20V37${CAPACITOR}V77${CAPACITOR}V100`, viaMidpoint],
      ["M84 60H156", viaMidpoint],
      [`M84 20H110${switchAcross(upper)}H156`, upper],
      [`M84 100H110${switchAcross(lower)}H156`, lower],
      [`M156 20V30${switchDown(!upper)}V60`, !upper],
      [`M156 60V70${switchDown(!lower)}V100`, !lower],
      [`M156 20H184${INDUCTOR}H240V57${CAPACITOR}V100H156M240 20H284V48${RESISTOR}V100H240`, true],
    ],
    junctions: [
      [84, 20],
      [84, 60],
      [84, 100],
      [156, 20],
      [156, 60],
      [156, 100],
      [240, 20],
      [240, 100],
    ],
    labels: [
      ["vin", 45, 64],
      [storage.filter((name) => name !== complement).join("+"), 62, 44],
      ["+", 92, 33],
      [complement, 62, 84],
      [inductor, 200, 10],
      [output, 219, 64],
      ["+", 248, 52],
      [ranges.P ? "P" : "R", 299, 64],
      [switches[0], 112, 10],
      [switches[0], 178, 46, true],
      [switches[1], 112, 88],
      [switches[1], 178, 86, true],
    ],
  };
}
