# How the shipped policy for grid-lcl is trained: the default recipe, with more hard cases.
version: 2
converter: grid-lcl
seed: 2
recipe:
  data: { harsh: 0.25 }
  dagger: { rounds: 5, budget: 60000, epochs: 35, screened: 300 }
