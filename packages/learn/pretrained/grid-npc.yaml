# How the shipped policy for grid-npc is trained: its expert is simple, so a small network will do.
version: 2
converter: grid-npc
recipe:
  name: best
  hidden: [24]
  data: { samples: 150000 }
  dagger: { budget: 16000 }
  refine: { lookahead: 200, periods: 16 }
