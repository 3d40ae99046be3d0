// The time of a period in discontinuous conduction, here and in ngspice. Each choice favours ngspice: it has its default
// tolerances and the longest step that is as accurate, and its start-up is not counted. Our side also decides, and keeps its metrics.
import { createExpert, createSimulator } from "@fcsmpc/expert";
import { expect, test } from "vitest";
import { withDiodes } from "../../../expert/test/diode-circuits.js";
import { atLightLoad, replayOf } from "../../../expert/test/system/diode-replay.js";
import { transient } from "../../../expert/test/system/ngspice.js";
import { race } from "../../src/timing/race.js";

const [STEPS, OWN_STEPS, ACCURACY] = [2000, 100_000, 0.005];

test.each(["buck", "boost", "sepic"])("%s", async (name) => {
  const converter = withDiodes(name);
  const search = createExpert(converter, { horizon: 1 });
  const { lines, probes, gapOf } = replayOf(name, search, STEPS);
  const ngspice = (points, steps = STEPS) =>
    transient(lines, probes, converter.period, steps, "method=gear", points);
  const points = [1, 2, 5, 10, 20, 50, 100].find((each) => gapOf(ngspice(each)) < ACCURACY);
  expect(points).toBeDefined();
  const [simulator, episode] = [createSimulator(converter, search), atLightLoad(converter, OWN_STEPS)];
  const times = await race(
    {
      ours: { operations: OWN_STEPS, run: () => simulator.run(episode, { trace: false }).metrics.jMean },
      ngspice: { operations: STEPS, run: () => ngspice(points).length },
      startUp: { operations: STEPS, run: () => ngspice(points, 2).length },
    },
    { rounds: 15, turnMs: 8, tick: async () => {} },
  );
  const ratio = times.each(["ngspice", "startUp", "ours"], (all, startUp, ours) => (all - startUp) / ours);
  console.log(name, { points, ourNs: times.of("ours").median, ngspiceNs: times.of("ngspice").median, ratio });
});
