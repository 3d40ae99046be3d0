import { expect, test } from "vitest";
import { describeBaselines, substituteCommand } from "../src/report/baselines.js";

const standing = (costRatio, failed = 0) => ({ costRatio, failed, frequency: 1000 });
const baselines = (policy, one, two, horizon = 5) => ({
  episodes: 20,
  policy: standing(...policy),
  expert: { horizon, ...standing(1) },
  searches: [one, two].map((each, i) => ({ horizon: i + 1, ...standing(...each) })),
});

test.each([
  [baselines([1], [4], [1.02]), /almost nothing: the policy costs 2(\.0)?% less than the search of N = 2/],
  [baselines([1.1], [1], [1]), /almost nothing: the policy costs 10% more than the search of N = 1/],
  [baselines([1], [4], [2]), /a lower cost: the policy costs 50% less than the search of N = 2/],
  [baselines([1], [1, 3], [2]), /50% less than the search of N = 2/],
  [
    baselines([2.2], [4], [2]),
    /expert's cost by 50%, but training lost that gain: the policy costs 10% more/,
  ],
  [baselines([0.8], [4], [1]), /almost nothing, but training beat the expert: the policy costs 20% less/],
  [
    baselines([1], [null, 20], [2, 3]),
    /in 0 of 20 episodes, against 20 for N = 1 and 3 for N = 2, and costs 50% less/,
  ],
  [baselines([null, 1], [4], [2]), /not known/],
  [baselines([1], [2], [1], 2), /50% less than the search of N = 1/],
  [baselines([1], [1], [0.5], 1), /no long horizon/],
  [
    {
      ...baselines([1], [4], [2]),
      thd: { frequency: 1500, policy: 2.75, searches: [null, 3.25], pwm: 2.25 },
    },
    /THD is 2.75% of the fundamental, against 3.25% for a retuned N = 2 and 2.25% for ideal PWM\.$/,
  ],
])("the sentence on the horizon follows the figures: %#", (given, expected) => {
  expect(describeBaselines(given)).toMatch(expected);
});

test("only a search that does as well as the policy gets a command", () => {
  expect(substituteCommand(baselines([1], [4], [1.02]), "out/config.yaml")).toBe(
    "fcsmpc export exact --config out/config.yaml --set expert.horizon=2 --format c",
  );
  expect(substituteCommand(baselines([1], [4], [2]), "out/config.yaml")).toBeUndefined();
});
