# A stand-alone inverter that controls the voltage of its LC filter, with the values of Mohamed et al.
name: lc-inverter
bridge: two-level
period: 33 us
components: { L: 2.4 mH, C: 40 uF }
states:
  - { name: il, unit: A, storage: L, equation: v - vo }
  - { name: vo, unit: V, storage: C, equation: il - io }
output: vo
nominal: { vin: 520 V, vref: 150 V, frequency: 50 Hz, R: 10 ohm }
ranges: { R: [10 ohm, 1 Mohm] } # from full load to none
