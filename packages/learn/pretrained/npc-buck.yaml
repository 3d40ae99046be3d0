# How the shipped policy for npc-buck is trained.
version: 2
converter: npc-buck
recipe:
  name: best
  hidden: [8]
  widening: 6
  dagger: { rounds: 6, budget: 40000, epochs: 90, screened: 1200 }
  refine: { evolution: 250 }
