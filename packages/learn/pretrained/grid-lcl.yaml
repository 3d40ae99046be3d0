# How the shipped policy for grid-lcl is trained: on more data than the default, and with more hard cases.
version: 2
converter: grid-lcl
recipe:
  name: best
  hidden: [72]
  epochs: 60
  data: { samples: 1200000, harsh: 0.2 }
  dagger: { rounds: 5, budget: 100000, epochs: 35, screened: 300 }
  refine: { lookahead: 900, switching: 1.025 }
