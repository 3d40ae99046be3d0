import type { Converter } from "@fcsmpc/expert";
import { CAPACITOR, INDUCTOR, RESISTOR, type Schematic, SOURCE, switchAcross } from "./parts.js";

/** The flying-capacitor boost: gate a drives the pair next to the inductor, and b the pair next to the output. */
export function boost({ states, switches, ranges }: Converter, [a, b]: readonly number[]): Schematic {
  const [inductor, flying, output] = states.map(({ storage }) => storage.join("+"));
  return {
    branches: [
      [`M92 50H78m-32 0${INDUCTOR}m-32 0H20V66${SOURCE}V104H240V80`, true],
      [`M92 50V20H114${switchAcross(a)}H160`, a],
      [`M92 50V80H114${switchAcross(!a)}H160`, !a],
      [`M160 20V47${CAPACITOR}V80`, a !== b],
      [`M160 20H190${switchAcross(b)}H240`, b],
      [`M160 80H190${switchAcross(!b)}H240`, !b],
      [`M240 20V47${CAPACITOR}V80`, b],
      [`M240 20H284V38${RESISTOR}V80H240`, b],
    ],
    junctions: [
      [92, 50],
      [160, 20],
      [160, 80],
      [240, 20],
      [240, 80],
    ],
    labels: [
      ["vin", 45, 81],
      [inductor, 62, 38],
      [flying, 138, 54],
      ["+", 168, 42],
      [output, 219, 54],
      ["+", 248, 42],
      [ranges.P ? "P" : "R", 299, 54],
      [switches[0], 118, 10],
      [switches[0], 122, 97, true],
      [switches[1], 194, 10],
      [switches[1], 198, 97, true],
    ],
  };
}
