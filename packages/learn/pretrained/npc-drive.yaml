# The shipped policy for npc-drive is that of the default recipe.
version: 2
converter: npc-drive
