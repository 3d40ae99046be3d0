# How the shipped policy for npc-drive is trained. It switches seldom, so a choice is played out for longer.
version: 2
converter: npc-drive
recipe:
  name: best
  refine: { episodes: 400, lookahead: 300, periods: 96, switching: 0.97 }
