# A synchronous buck, 48 V to 12 V: the smallest topology there is.
name: two-level-buck
period: 5 us
components: { L: 100 uH, C: 220 uF }
vref: 12 V
nominal: { vin: 48 V, R: 1.2 ohm }

# The controlled current comes first, and the output voltage last.
states:
  - { name: iL, unit: A, storage: L }
  - { name: vo, unit: V, storage: C }

# Each equation is storage × derivative: with the high side on, L·diL/dt = vin − vo.
switches: [high]
modes:
  - { name: low, gates: [0], equations: { iL: { vo: -1 }, vo: { iL: 1, io: -1 } } }
  - { name: high, gates: [1], equations: { iL: { vin: 1, vo: -1 }, vo: { iL: 1, io: -1 } } }
