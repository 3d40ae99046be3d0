# A 400 V induction machine with no flux sensor. The values are those of the Soft4PES library.
name: induction
bridge: two-level
period: 50 us
machine:
  {
    type: induction,
    polePairs: 1,
    Rs: 2.7 ohm,
    Rr: 2.4 ohm,
    Lls: 9.868 mH,
    Llr: 11.777 mH,
    Lm: 394.704 mH,
    flux: 0.95 Vs,
  }
nominal: { vin: 750 V, torque: 7.5 Nm, speed: 2850 rpm }
expert: { switchingWeight: 0.0127 } # from fcsmpc tune: the default weight lets the torque err near standstill
