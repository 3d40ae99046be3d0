# How the compact policy for grid-lcl is trained: half the default's units, and so on more data, and refined.
version: 3
converter: grid-lcl
recipe:
  name: best
  symmetry: true
  hidden: [8]
  widening: 3
  epochs: 60
  data: { samples: 300000 }
  dagger: { budget: 40000, epochs: 48 }
  refine: { lookahead: 0, evolution: 200, switching: 1.07 }
