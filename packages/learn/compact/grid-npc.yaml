# How the compact policy for grid-npc is trained: its expert is simple, so imitation and a few units will do.
version: 3
converter: grid-npc
recipe:
  symmetry: true
  hidden: [8]
