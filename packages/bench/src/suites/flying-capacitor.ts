// Two converters with more states and modes than the built-in ones.
import { type Converter, type Design, defineConverter } from "@fcsmpc/expert";

/** The states and modes of a flying-capacitor converter. The first cell is next to the inductor. */
function ladder(kind: "boost" | "buck", cells: number): Design {
  const capacitors = Array.from({ length: cells - 1 }, (_, k) => `C${k + 1}`);
  // The direction of the current into the ladder.
  const sign = kind === "boost" ? 1 : -1;
  const modes = Array.from({ length: 2 ** cells }, (_, mode) => {
    const gates = Array.from({ length: cells }, (_, k) => ((mode >> (cells - 1 - k)) & 1) as 0 | 1);
    const last = gates[cells - 1];
    const [vin, vo] = kind === "boost" ? [1, last] : [last, 1];
    const equations: Record<string, Record<string, number>> = {
      iL: { vin, vo: -vo },
      vo: { iL: vo, io: -1 },
    };
    for (const [k, name] of capacitors.entries()) {
      const charging = sign * (gates[k] - gates[k + 1]);
      if (charging === 0) continue;
      equations.iL[`v${name}`] = -charging;
      equations[`v${name}`] = { iL: charging };
    }
    return { name: `S${gates.join("")}`, gates, equations };
  });
  return {
    states: [
      { name: "iL", unit: "A", storage: "L" },
      ...capacitors.map((name, k) => ({
        name: `v${name}`,
        unit: "V" as const,
        storage: name,
        target: { [kind === "boost" ? "vref" : "vin"]: (k + 1) / cells },
      })),
      { name: "vo", unit: "V", storage: "C" },
    ],
    switches: [..."abcd".slice(0, cells)],
    modes,
  };
}

/** That of examples/configs/four-level-boost.yaml. */
export const fourLevelBoost = (): Converter =>
  defineConverter({
    name: "four-level-boost",
    period: 20e-6,
    components: { L: 1e-3, C1: 50e-6, C2: 50e-6, C: 125e-6 },
    vref: 270,
    nominal: { vin: 120, R: 80 },
    ...ladder("boost", 3),
  });

export const fiveLevelBuck = (): Converter =>
  defineConverter({
    name: "five-level-buck",
    period: 1e-6,
    components: { L: 10e-6, C1: 2.2e-6, C2: 2.2e-6, C3: 2.2e-6, C: 10e-6 },
    vref: 22.5,
    nominal: { vin: 90, R: 10 },
    ranges: { R: [5, 100] },
    weights: { iL: 1, vC1: 0.44, vC2: 0.44, vC3: 0.44, vo: 10 },
    outerLoop: { kp: 1, ki: 25_000 },
    ...ladder("buck", 4),
  });
