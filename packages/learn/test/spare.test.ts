import { expect, test } from "vitest";
import { inSpareTime } from "../src/jobs/spare.js";

const pause = () => new Promise((resolve) => setTimeout(resolve));

test("side work waits for the main work's jobs, and leaves it a core until it is done", async () => {
  const started = [];
  const ends = {};
  const run = (name) =>
    new Promise((resolve) => {
      started.push(name);
      ends[name] = resolve;
    });
  const training = new Promise((resolve) => {
    ends.training = resolve;
  });
  const both = inSpareTime(
    { size: 2, run },
    (pool) => pool.run("labels").then(() => training),
    (pool) => Promise.all(["a", "b"].map((name) => pool.run(name))),
  );
  for (const [end, expected] of [
    ["labels", ["labels"]],
    ["training", ["labels", "a"]],
    ["a", ["labels", "a", "b"]],
    ["b", ["labels", "a", "b"]],
  ]) {
    await pause();
    expect(started).toEqual(expected);
    ends[end](end);
  }
  expect(await both).toEqual(["training", ["a", "b"]]);
});

test("the main work's error comes first", async () => {
  const main = () => pause().then(() => Promise.reject(new Error("main")));
  await expect(inSpareTime({ size: 2 }, main, () => Promise.reject(new Error("side")))).rejects.toThrow(
    "main",
  );
});
