import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { renderDistillReport } from "../src/report/distill-report.js";
import { confusionFigure, lineFigure } from "../src/report/figure.js";
import { html } from "../src/report/html.js";
import type { Payload } from "../src/report/payload.js";
import { thin, thinModes } from "../src/report/thin.js";
import { MOST_SAMPLES, waveformsSection } from "../src/report/waveforms.js";
import { HOSTILE, hostileReport, sampleReport } from "./report-sample.js";

const payloadOf = (markup: string): Payload =>
  JSON.parse(/application\/json">(.*?)<\/script>/.exec(markup)?.[1] ?? "");
const floats = (base64: string) => new Float32Array(new Uint8Array(Buffer.from(base64, "base64")).buffer);

describe("thinning", () => {
  it("keeps both extremes of every bucket", () => {
    const signal = fc.array(fc.integer(), { minLength: 1, size: "large" });
    fc.assert(
      fc.property(signal, fc.integer({ min: 2, max: 9 }), (values, factor) => {
        const kept = thin(Float64Array.from(values), factor);
        for (let pair = 0; pair * factor < values.length; pair += 2) {
          const bucket = values.slice(pair * factor, (pair + 2) * factor);
          expect([...kept.slice(pair, pair + 2).sort()]).toEqual([Math.min(...bucket), Math.max(...bucket)]);
        }
        expect(thinModes(new Uint8Array(values.length), factor)).toHaveLength(kept.length);
      }),
    );
  });

  it("keeps the extremes in their order", () => {
    expect([...thin(Float64Array.of(1, 9, 0, 2, 3, -4, 5, 7), 2)]).toEqual([9, 0, -4, 7]);
  });

  it("does not lock on to a switching pattern", () => {
    const kept = thinModes(
      new Uint8Array(4000).map((_, k) => k % 4),
      4,
    );
    for (const mode of [0, 1, 2, 3])
      expect(kept.filter((each) => each === mode).length / kept.length).toBeCloseTo(0.25, 1);
  });
});

describe("figures", () => {
  it("draw bands, and leave out what a log axis cannot show", async () => {
    const points = [0, 1, 10, 100].map((y, x) => ({ x, y, low: y / 2, high: y * 2 }));
    const svg = await lineFigure({
      x: { title: "units" },
      y: { title: "time (ns)", log: true },
      series: [{ name: "<b>&", points }],
    });
    expect(svg).toMatch(/^<svg[^>]* xmlns=/);
    expect(svg).toMatch(/mark-area[^>]*><path d="M/);
    expect(svg).toContain(">time (ns)<");
    expect(svg).toContain(">&lt;b&gt;&amp;<");
    expect(svg).not.toMatch(/NaN|Infinity/);
  });

  it("give shares of the expert's row, even beside a mode that it never picks", async () => {
    const svg = await confusionFigure(
      ["on", "off"],
      [
        [3, 1],
        [0, 0],
      ],
    );
    expect(svg.match(/[\w.]+%(?=<)/g)).toEqual(["75.0%", "25.0%"]);
  });
});

describe("the report", () => {
  it("escapes values but not nested markup", () => {
    expect(html`<p title="${'"'}">${["<", html`<br>`, 0]}</p>`.markup).toBe(
      '<p title="&#34;">&#60;<br>0</p>',
    );
  });

  it("embeds every sample of a default run in under 6 MB, the same each time", async () => {
    const report = sampleReport();
    const text = await renderDistillReport(report);
    const { signals } = report.scenarios[2].runs[1].waveforms;
    expect(floats(payloadOf(text).scenarios[2].runs[1].states[2])).toEqual(new Float32Array(signals.iL));
    expect(text.length).toBeLessThan(6e6);
    expect((await renderDistillReport(report)) === text).toBe(true);
  });

  it("thins a long run, keeps its spike in place and says so", () => {
    const { markup } = waveformsSection(sampleReport(3 * MOST_SAMPLES));
    const [{ period, runs }] = payloadOf(markup).scenarios;
    const vo = floats(runs[0].states[0]);
    expect(vo).toHaveLength(MOST_SAMPLES);
    expect(vo.indexOf(195) * period).toBeCloseTo(0.7 * 3 * MOST_SAMPLES * 20e-6, 3);
    expect(markup).toContain("s1 by 3");
  });

  it("names a missing signal", () => {
    const report = { ...sampleReport(10), states: [{ name: "vC2", unit: "V" }] };
    expect(() => waveformsSection(report)).toThrow(/expert of s1.*vC2/);
  });

  it("keeps names as text", async () => {
    const text = await renderDistillReport(hostileReport());
    expect(text).not.toMatch(/<img|<!--|<b>&/);
    expect(payloadOf(text).modeNames[0]).toBe(HOSTILE);
  });
});
