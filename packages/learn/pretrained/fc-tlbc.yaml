# How the shipped policy for fc-tlbc is trained. Four hidden units fill one SIMD register.
version: 2
converter: fc-tlbc
recipe:
  name: best
  hidden: [4]
  widening: 12
  dagger: { rounds: 6, budget: 40000, epochs: 90, screened: 1200 }
  refine: { episodes: 4000, evolution: 900 }
