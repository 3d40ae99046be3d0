# How the compact policy for grid-lcl is trained: half the default's units, and so on more data and more hard cases.
version: 3
converter: grid-lcl
recipe:
  name: best
  symmetry: true
  hidden: [8]
  widening: 3
  epochs: 60
  data: { samples: 300000, harsh: 0.7 }
  dagger: { budget: 40000, epochs: 48, screened: 300 }
  refine: { episodes: 1200, lookahead: 500, switching: 1.055 }
