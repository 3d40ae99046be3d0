# How the compact policy for npc-drive is trained. Its 27 banks have too many weights for evolution.
version: 3
converter: npc-drive
recipe:
  name: best
  symmetry: true
  refine: { episodes: 400, lookahead: 400, periods: 96, evolution: 0, switching: 0.99 }
