// The core in a page, with no bundler configuration: `npx vite examples/page`.
import { createSimulator, fcTlbc } from "fcsmpc/expert";
import { fcTlbcPolicy } from "fcsmpc/learn";

const simulator = createSimulator(fcTlbc, fcTlbcPolicy());
const slider = document.querySelector("input");

function show() {
  const R = slider.valueAsNumber;
  const { metrics } = simulator.run({
    duration: 0.1,
    profile: { t: [0, 0.05], vin: [120, 120], R: [36, R] },
  });
  const text = `A step from 36 Ω to ${R} Ω: the current peaks at ${metrics.peakCurrent.toFixed(2)} A.`;
  document.querySelector("output").textContent = text;
}

slider.addEventListener("input", show);
show();
