# A 24 V servo with a speed loop and a period's delay. The motor is that of arpan130781/pmsm_fcs_mpc_control; the inertia is a guess.
name: servo
bridge: two-level
period: 50 us
machine: { type: synchronous, polePairs: 4, Rs: 0.5 ohm, Ld: 1 mH, Lq: 1 mH, flux: 15 mVs, inertia: 1e-4 }
nominal: { vin: 24 V, torque: 0.4 Nm, speed: 1200 rpm }
limits: { current: [-12 A, 12 A] }
preset: hardware
