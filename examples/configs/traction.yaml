# A strongly salient traction motor that weakens its field at high speed. The values are gym-electric-motor's defaults.
name: traction
bridge: two-level
period: 10 us
machine: { type: synchronous, polePairs: 3, Rs: 18 mohm, Ld: 0.37 mH, Lq: 1.2 mH, flux: 66 mVs }
nominal: { vin: 420 V, torque: 150 Nm, speed: 2500 rpm }
ranges: { speed: [-6000 rpm, 6000 rpm] }
limits: { current: [-300 A, 300 A] }
expert: { horizon: 3, switchingWeight: 25 }
