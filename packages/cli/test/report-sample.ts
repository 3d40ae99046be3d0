import type { DistillReport, Waveforms } from "../src/report/distill-report.js";

export const HOSTILE = `</script><!--<img src=x onerror="alert(1)">&amp;'$&`;

/** A ripple about two load steps, with a spike of one period in vo at 70% of the run. */
export function sampleWaveforms(samples: number, phase = 0): Waveforms {
  const signal = (level: number, step: number, ripple: number) =>
    new Float64Array(samples).map((_, k) => {
      const since = (k / samples) % 0.4;
      const transient = step * Math.exp(-60 * since) * Math.sin((150 + 9 * phase) * since);
      return level + transient + ripple * Math.abs(((0.29 * k + 0.3 * phase) % 1) - 0.5);
    });
  const signals = { iL: signal(7.5, 5, 3), vCf: signal(88, 2, 8), vo: signal(180, -6, 0.6) };
  signals.vo[Math.floor(0.7 * samples)] = 195;
  const modes = new Uint8Array(samples).map((_, k) =>
    (0.29 * k + 0.3 * phase) % 1 < 0.2 ? 1 + (Math.floor(k / 9000) % 2) : 3 * (k % 2),
  );
  return { period: 20e-6, signals, modes };
}

export function sampleReport(samples = 50_000): DistillReport {
  return {
    title: "Distilled policy for fc-tlbc",
    facts: [
      ["Converter", "fc-tlbc"],
      ["Recipe", "fast"],
      ["Seed", "1"],
      ["Network", "6-32-4"],
    ],
    warnings: ["The converter does not conserve energy."],
    states: [
      { name: "vo", unit: "V" },
      { name: "vCf", unit: "V" },
      { name: "iL", unit: "A" },
    ],
    modeNames: ["OP", "PO", "NO", "ON"],
    scenarios: ["s1", "s2", "s3"].map((name, scenario) => ({
      name,
      runs: ["expert", "policy"].map((name, run) => ({
        name,
        waveforms: sampleWaveforms(samples, 2 * scenario + run),
      })),
    })),
    tables: [
      {
        title: "Metrics",
        note: "Synthetic values.",
        head: ["scenario", "controller", "MSE vo (V²)", "MSE vCf (V²)", "MSE iL (A²)"],
        rows: [
          ["s1", "expert", "0.270", "6.01", "0.251"],
          ["s1", "policy", "0.274", "6.12", "0.256"],
        ],
      },
    ],
    history: Array.from({ length: 60 }, (_, i) => ({
      epoch: i + 1,
      round: Math.max(0, Math.floor(i / 10) - 2),
      loss: 0.09 + 0.8 / (i + 1) + (i < 30 ? 0 : 0.06 / (1 + (i % 10))),
      validationAccuracy: 0.96 - 0.2 / (i + 1),
    })),
    confusion: [
      [9120, 130, 95, 12],
      [160, 4410, 0, 148],
      [88, 0, 2950, 71],
      [9, 122, 104, 9034],
    ],
  };
}

/** Has markup in every place that takes a user's text. */
export function hostileReport(): DistillReport {
  const { signals, ...rest } = sampleWaveforms(500);
  const waveforms = { ...rest, signals: { [HOSTILE]: signals.vo, constructor: signals.iL } };
  return {
    ...sampleReport(1),
    title: HOSTILE,
    facts: [[HOSTILE, HOSTILE]],
    warnings: [HOSTILE],
    states: [
      { name: HOSTILE, unit: HOSTILE },
      { name: "constructor", unit: "A" },
    ],
    modeNames: [HOSTILE, "<b>&", "__proto__", `"']`],
    scenarios: [{ name: HOSTILE, runs: [{ name: HOSTILE, waveforms }] }],
    tables: [{ title: HOSTILE, note: HOSTILE, head: [HOSTILE], rows: [[HOSTILE]] }],
  };
}
