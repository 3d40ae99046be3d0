# A converter from an LTspice netlist, which gives the components, the modes, and the nominal input and load.
netlist:
  file: sepic.cir
  input: Vin
  load: Rload
  pairs: { a: [S1, S2] }
period: 2.5 us
vref: 36 V
ranges: { vin: [18 V, 30 V], R: [15 ohm, 100 ohm] }
