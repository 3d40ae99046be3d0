import type { DriveDesign } from "./design-schema.js";

/** What `init` starts from, and the page and the benchmarks show. Both are machines of the Soft4PES library's examples. */
export const EXAMPLE_DRIVES = {
  synchronous: {
    name: "ipmsm",
    bridge: "two-level",
    period: "50 us",
    machine: { type: "synchronous", polePairs: 4, Rs: "0.3 ohm", Ld: "4.5 mH", Lq: "5.5 mH", flux: "0.7 Vs" },
    nominal: { vin: "750 V", torque: "400 Nm", speed: "750 rpm" },
  },
  induction: {
    name: "induction",
    bridge: "two-level",
    period: "50 us",
    machine: {
      type: "induction",
      polePairs: 1,
      Rs: "2.7 ohm",
      Rr: "2.4 ohm",
      Lls: "9.868 mH",
      Llr: "11.777 mH",
      Lm: "394.704 mH",
      flux: "0.95 Vs",
    },
    nominal: { vin: "750 V", torque: "7.5 Nm", speed: "2850 rpm" },
  },
} satisfies Record<string, DriveDesign>;
