// Two converters with more states and modes than the built-in ones.
import { type Converter, type Design, defineConverter, readNetlist } from "@fcsmpc/expert";
import { type Ladder, ladderNetlist } from "@fcsmpc/expert/internal";

/** Its switches have no resistance, like those of the paper's boost. */
export function idealLadder(ladder: Ladder, settings: Design): Converter {
  const { text, roles } = ladderNetlist(ladder, "0");
  return defineConverter(readNetlist(text, roles, settings).design);
}

/** The circuit of examples/configs/four-level-boost.yaml. */
export const fourLevelBoost = (): Converter =>
  idealLadder(
    { levels: 4, boost: true },
    {
      name: "four-level-boost",
      period: 20e-6,
      components: { L1: 1e-3, C1: 50e-6, C2: 50e-6, Cout: 125e-6 },
      vref: 270,
      nominal: { vin: 120, R: 80 },
    },
  );

export const fiveLevelBuck = (): Converter =>
  idealLadder(
    { levels: 5 },
    {
      name: "five-level-buck",
      period: 1e-6,
      components: { L1: 10e-6, C1: 2.2e-6, C2: 2.2e-6, C3: 2.2e-6, Cout: 10e-6 },
      vref: 22.5,
      nominal: { vin: 90, R: 10 },
      ranges: { R: [5, 100] },
      weights: { iL1: 1, vC1: 0.44, vC2: 0.44, vC3: 0.44, vo: 10 },
      outerLoop: { kp: 1, ki: 25_000 },
    },
  );
