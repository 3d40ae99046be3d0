# The three-level boost at another scale: 400 V to 800 V, 10 kW.
converter: fc-tlbc
name: boost-800v
period: 10 us
components: { L: 1.2 mH, Cf: 20 uF, C: 100 uF }
vref: 800 V
nominal: { vin: 400 V, R: 64 ohm }
ranges:
  R: [64 ohm, 640 ohm] # 10 kW down to 1 kW
