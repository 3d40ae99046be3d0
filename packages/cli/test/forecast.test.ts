import { expect, test } from "vitest";
import { confirmed } from "../src/io/terminal.js";

test.each([
  { when: "it is short", seconds: [20, 5], forecast: 20 },
  { when: "only the first measurement is long", seconds: [300, 30, 5], forecast: 30 },
  { when: "it stays long", seconds: [900, 400, 300, 350, 5], forecast: 300 },
])("a forecast is measured no more than it needs if $when", async ({ seconds, forecast }) => {
  expect(await confirmed(() => seconds.shift())).toBe(forecast);
  expect(seconds).toEqual([5]);
});
