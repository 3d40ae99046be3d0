// All that a DC-DC converter's firmware does before it decides.
import { type Block, LIMITS } from "@fcsmpc/core-as";
import { SET_POINT } from "@fcsmpc/core-as/internal";
import { type Converter, rolesOf } from "./converter.js";
import { currentGains, currentStep, directionOf, phasesOf } from "./operating-point.js";
import { hasRamp, setPointsOf } from "./set-point.js";
import { rampStep } from "./slew.js";

// With a space, these are no state's names.
const [BALANCING, SHARE] = ["balancing current", "share of vref"];

/** Those that latch come first, so that they act while the input is low too. */
function tripsOf({ protection = {} }: Converter, output: string, currents: readonly string[]): Block[] {
  const { overVoltage, overCurrent, underVoltage } = protection;
  const far = LIMITS.feature;
  const trip = (
    fault: keyof typeof protection,
    measured: string,
    lowest: number,
    highest: number,
  ): Block => ({
    kind: "trip",
    inputs: { measured },
    outputs: {},
    settings: { lowest, highest },
    fault,
    latches: fault !== "underVoltage",
  });
  return [
    ...(overVoltage ? [trip("overVoltage", output, -far, overVoltage)] : []),
    ...(overCurrent
      ? currents.map((current) => trip("overCurrent", current, -overCurrent, overCurrent))
      : []),
    ...(underVoltage ? [trip("underVoltage", "vin", underVoltage, far)] : []),
  ];
}

/**
 * The protection comes first. Then a ramp makes the reference, a voltage loop makes iref, and a sharing loop trims the
 * currents of parallel phases. `limited` names the currents that have a limit.
 */
export function blocksOf(converter: Converter, limited: readonly string[]): Block[] {
  const { states, vref, period, limits, ranges, outerLoop } = converter;
  const [output, isRamped] = [states[rolesOf(converter).output].name, hasRamp(converter)];
  const [lowest, highest] = setPointsOf(converter);
  const ramp: Block = {
    kind: "ramp",
    inputs: { setPoint: ranges.vref ? SET_POINT : vref, measured: output },
    outputs: { reference: "vref", share: SHARE },
    settings: { nominal: vref, lowest, highest, step: rampStep(converter) },
  };
  const feedforward: Block = {
    kind: "feedforward",
    inputs: { io: "io", vin: "vin", share: isRamped ? SHARE : 1 },
    outputs: { current: BALANCING },
    settings: currentGains(converter),
  };
  const voltageLoop: Block = {
    kind: "pi",
    inputs: {
      setPoint: isRamped ? "vref" : vref,
      measured: output,
      feedforward: outerLoop.feedforward ? BALANCING : 0,
    },
    outputs: { output: "iref" },
    settings: {
      kp: outerLoop.kp,
      kiPerPeriod: outerLoop.ki * period,
      lowest: limits.iref[0],
      highest: limits.iref[1],
    },
  };
  const sharing = (rate: number): Block => ({
    kind: "sharing",
    inputs: {},
    outputs: {},
    phases: phasesOf(converter).map((i) => ({
      current: states[i].name,
      direction: directionOf(converter, i),
    })),
    settings: { gain: rate * period, most: currentStep(converter) / 2 },
  });
  return [
    ...tripsOf(converter, output, limited),
    ...(isRamped ? [ramp] : []),
    ...(outerLoop.feedforward ? [feedforward] : []),
    voltageLoop,
    ...(outerLoop.sharing ? [sharing(outerLoop.sharing)] : []),
  ];
}
