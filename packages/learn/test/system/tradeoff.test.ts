// The figures are those of an independent float64 model of each plant, at the nominal point.
import { createExpert, gridLcl, npcDrive } from "@fcsmpc/expert";
import { expect, test } from "vitest";
import { thdAt } from "../../src/studies/thd-curves.js";
import { expertFront, measure } from "../../src/studies/thd-sweep.js";

const settingsOf = (inverter, options) => createExpert(inverter, options).settings;
const expectNear = (value, expected) => expect(Math.abs(value / expected - 1), `${value}`).toBeLessThan(0.1);

async function thdNear1500(horizon, isTuned) {
  const settings = settingsOf(gridLcl, { horizon });
  const sets = isTuned ? undefined : [settings.weights];
  return thdAt(await expertFront(gridLcl, settings, 1500, async () => {}, sets), 1500);
}

test.each([
  [1, 7.4],
  [3, 6.8],
  [5, 4.6],
])(
  "near 1.5 kHz on grid-lcl, N = %d with the design's weights gives a THD of %d percent",
  async (horizon, thd) => {
    expectNear(await thdNear1500(horizon, false), thd);
  },
);

test("other weights serve a short horizon clearly better, and the sweep finds them", async () => {
  expect(await thdNear1500(1, true)).toBeLessThan(0.85 * (await thdNear1500(1, false)));
});

test.each([
  [gridLcl, { search: "beam", beamWidth: 15 }, 3.8, 1500],
  [gridLcl, { search: "beam", beamWidth: 64 }, 2.9, 1500],
  [gridLcl, {}, 2.7, 1530],
  [npcDrive, { horizon: 1, switchingWeight: 596 }, 5.4, 300],
  [npcDrive, {}, 5.4, 315],
])("an expert gives the THD and the frequency of the model: %#", (inverter, options, thd, hertz) => {
  const { thdPercent, frequency } = measure(inverter, settingsOf(inverter, options));
  expectNear(thdPercent, thd);
  expectNear(frequency, hertz);
});
