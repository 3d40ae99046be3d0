# How the shipped policies are trained: a very small network, with long training on hard cases.
version: 1
recipe:
  hidden: [8]
  widening: 6
  dagger: { rounds: 8, budget: 40000, epochs: 100, screened: 2400 }
