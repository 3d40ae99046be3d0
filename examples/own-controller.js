// A controller is any object with a `decide` method. This one looks one period ahead.
import { createExpert, fcTlbc, modeNames, scenarios, simulate } from "fcsmpc/expert";

const [OP, PO, NO, ON] = ["OP", "PO", "NO", "ON"].map((name) => modeNames(fcTlbc).indexOf(name));
const ampsPerVolt = fcTlbc.period / fcTlbc.components.L;

const nearestLevel = {
  decide([iL, vCf, vo, iref, vin]) {
    // The voltage behind the inductor that would bring iL to iref in one period.
    const wanted = vin - (iref - iL) / ampsPerVolt;
    if (wanted < vo / 4) return NO;
    if (wanted > (3 * vo) / 4) return PO;
    // Both middle modes give about vo/2. OP charges the flying capacitor, and ON discharges it.
    return (vCf - fcTlbc.vref / 2) * iL < 0 ? OP : ON;
  },
};

for (const [name, controller] of Object.entries({ expert: createExpert(fcTlbc), nearestLevel })) {
  const { metrics } = simulate(fcTlbc, controller, scenarios.s3({ seed: 7 }));
  console.log(
    `${name}: mean stage cost ${metrics.jMean.toFixed(4)}, overshoot ${metrics.overshootVo.toFixed(1)} V`,
  );
}
