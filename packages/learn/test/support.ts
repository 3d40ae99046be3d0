/** A recipe that takes well under a second, and still gives a policy that regulates. */
export const small = {
  hidden: [16],
  widening: 1,
  batchSize: 128,
  epochs: 12,
  data: { samples: 12_000, stride: 5 },
  dagger: { rounds: 2, budget: 801, agreeing: 2, epochs: 10 },
};
