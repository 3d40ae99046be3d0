# A machine with interior magnets, with the values and the weight of an example of the Soft4PES library.
name: ipmsm
bridge: two-level
period: 50 us
machine: { type: synchronous, polePairs: 4, Rs: 0.3 ohm, Ld: 4.5 mH, Lq: 5.5 mH, flux: 0.7 Vs }
nominal: { vin: 750 V, torque: 400 Nm, speed: 750 rpm }
limits: { current: [-200 A, 200 A] }
expert: { horizon: 2, switchingWeight: 20.164 }
