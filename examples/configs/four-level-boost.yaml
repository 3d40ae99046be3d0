# A four-level flying-capacitor boost, 120 V to 270 V. Cell a is next to the inductor, and c to the output.
#   L  diL/dt  = vin − (a−b)·vC1 − (b−c)·vC2 − c·vo
#   C1 dvC1/dt = (a−b)·iL
#   C2 dvC2/dt = (b−c)·iL
#   C  dvo/dt  = c·iL − io
name: four-level-boost
period: 20 us
components: { L: 1 mH, C1: 100 uF, C2: 100 uF, C: 125 uF }
vref: 270 V
nominal: { vin: 120 V, R: 80 ohm }

states:
  - { name: iL, unit: A, storage: L }
  - { name: vC1, unit: V, storage: C1, target: { vref: 0.333333333333 } }
  - { name: vC2, unit: V, storage: C2, target: { vref: 0.666666666667 } }
  - { name: vo, unit: V, storage: C }

switches: [a, b, c]
modes:
  - name: S000
    gates: [0, 0, 0]
    equations: { iL: { vin: 1 }, vo: { io: -1 } }
  - name: S001
    gates: [0, 0, 1]
    equations: { iL: { vin: 1, vC2: 1, vo: -1 }, vC2: { iL: -1 }, vo: { iL: 1, io: -1 } }
  - name: S010
    gates: [0, 1, 0]
    equations: { iL: { vin: 1, vC1: 1, vC2: -1 }, vC1: { iL: -1 }, vC2: { iL: 1 }, vo: { io: -1 } }
  - name: S011
    gates: [0, 1, 1]
    equations: { iL: { vin: 1, vC1: 1, vo: -1 }, vC1: { iL: -1 }, vo: { iL: 1, io: -1 } }
  - name: S100
    gates: [1, 0, 0]
    equations: { iL: { vin: 1, vC1: -1 }, vC1: { iL: 1 }, vo: { io: -1 } }
  - name: S101
    gates: [1, 0, 1]
    equations:
      { iL: { vin: 1, vC1: -1, vC2: 1, vo: -1 }, vC1: { iL: 1 }, vC2: { iL: -1 }, vo: { iL: 1, io: -1 } }
  - name: S110
    gates: [1, 1, 0]
    equations: { iL: { vin: 1, vC2: -1 }, vC2: { iL: 1 }, vo: { io: -1 } }
  - name: S111
    gates: [1, 1, 1]
    equations: { iL: { vin: 1, vo: -1 }, vo: { iL: 1, io: -1 } }
