# A non-salient permanent-magnet machine. It is an inductor on a source vg, its EMF, so iref is the torque current.
name: pmsm
bridge: two-level
period: 25 us
components: { L: 5 mH, Rs: 0.3 ohm }
flux: 0.7 Vs
states:
  - { name: is, unit: A, storage: L, equation: v - Rs*is - vg }
nominal: { vin: 750 V, iref: 100 A, frequency: 50 Hz }
ranges: { frequency: [5 Hz, 50 Hz] } # electrical; with a range, the frequency is a feature
