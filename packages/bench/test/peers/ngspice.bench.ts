// The time of a period in discontinuous conduction, here and in ngspice. Its start-up is not counted, and its run is
// short, as it searches a gate's whole list of edges at each step. Our side also decides, and judges the waveform.
import { createExpert, createSimulator } from "@fcsmpc/expert";
import { expect, test } from "vitest";
import { withDiodes } from "../../../expert/test/diode-circuits.js";
import { atLightLoad, replayOf } from "../../../expert/test/system/diode-replay.js";
import { transient } from "../../../expert/test/system/ngspice.js";
import { race } from "../../src/timing/race.js";

const [STEPS, OWN_STEPS, ACCURACY] = [500, 100_000, 0.005];
/** Looser than its defaults, at which it stalls on the SEPIC. */
const OPTIONS = "method=gear abstol=1e-6 vntol=1e-4";

test.each(["buck", "boost", "sepic"])("%s", async (name) => {
  const converter = withDiodes(name);
  const search = createExpert(converter, { horizon: 1 });
  const { lines, probes, gapOf } = replayOf(name, search, STEPS);
  const ngspice = (points, steps = STEPS) =>
    transient(lines, probes, converter.period, steps, OPTIONS, points);
  expect(gapOf(ngspice(1))).toBeLessThan(ACCURACY);
  const [simulator, episode] = [createSimulator(converter, search), atLightLoad(converter, OWN_STEPS)];
  const times = await race(
    {
      ours: { operations: OWN_STEPS, run: () => simulator.run(episode, { trace: false }).metrics.jMean },
      freeStep: { operations: STEPS, run: () => ngspice(1).length },
      fineStep: { operations: STEPS, run: () => ngspice(100).length },
      startUp: { operations: STEPS, run: () => ngspice(1, 2).length },
    },
    { rounds: 9, turnMs: 8, tick: async () => {} },
  );
  const [freeStep, fineStep] = ["freeStep", "fineStep"].map((peer) =>
    times.each([peer, "startUp", "ours"], (all, startUp, ours) => (all - startUp) / ours),
  );
  console.log(name, { ourNs: times.of("ours").median, freeStep, fineStep });
});
