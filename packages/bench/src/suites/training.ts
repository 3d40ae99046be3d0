import { multiplyAddLoop } from "@fcsmpc/core-as";
import { Random } from "@fcsmpc/expert/internal";
import { createTrainer, randomLayers } from "@fcsmpc/learn/internal";
import { type Contender, race, type Spread } from "../timing/race.js";
import type { Setting } from "./setting.js";

export interface Training {
  /** One step of the paper's network and batch, on each engine. `ratio` is its time ÷ the simd engine's. */
  engines: { name: string; stepNs: Spread; ratio: Spread }[];
  multiplyAdds: number;
  shareOfPeak: Spread;
  /** The time of an epoch on ten times the samples ÷ that on 20,480. */
  tenfoldSamples: Spread;
}

const [INPUTS, UNITS, MODES, BATCH] = [6, 128, 4, 2048];

export async function training({ pace, peer }: Setting): Promise<Training> {
  const random = new Random("training benchmark");
  const layers = randomLayers([INPUTS, UNITS, MODES], random);
  const samplesOf = (count: number) => ({
    inputs: new Float32Array(count * INPUTS).map(() => random.uniform(-2, 2)),
    labels: new Uint8Array(count).map(() => random.below(MODES)),
    weights: new Float32Array(count).fill(1),
  });
  const disposals: (() => void)[] = [];
  async function epoch(engine: "simd" | "tfjs", batches: number): Promise<Contender> {
    const trainer = await createTrainer(engine, layers, samplesOf(batches * BATCH));
    const order = random.shuffle(new Int32Array(batches * BATCH).map((_, i) => i));
    disposals.push(() => trainer.dispose?.());
    return { operations: batches, run: () => trainer.train(order, BATCH, 1e-4) };
  }
  const peak = multiplyAddLoop();
  const { inputs, labels } = samplesOf(BATCH);
  const engines = {
    simd: await epoch("simd", 10),
    "TF.js WASM": await epoch("tfjs", 2),
    ...(peer && { "PyTorch, one thread": await peer.training(layers, inputs, labels) }),
  };
  const contenders = {
    large: await epoch("simd", 100),
    peak: { operations: peak.count, run: peak.run },
    ...engines,
  };
  const times = await race(contenders, pace).finally(() => {
    for (const dispose of disposals) dispose();
  });
  // Forward and the weights' gradient in both layers, and the hidden layer's error.
  const multiplyAdds = BATCH * UNITS * (2 * INPUTS + 3 * MODES);
  return {
    engines: Object.keys(engines).map((name) => ({
      name,
      stepNs: times.of(name),
      ratio: times.ratio(name, "simd"),
    })),
    multiplyAdds,
    shareOfPeak: times.each(["peak", "simd"], (limit, time) => (multiplyAdds * limit) / time),
    tenfoldSamples: times.each(["large", "simd"], (large, small) => (10 * large) / small),
  };
}
