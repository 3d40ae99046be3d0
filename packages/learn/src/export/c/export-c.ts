// A policy as C.
import type { Interval } from "@fcsmpc/expert";
import { modelOf, viewerOf } from "@fcsmpc/expert/internal";
import type { Monitor } from "../../jobs/monitor.js";
import type { Policy } from "../../policy/policy.js";
import type { Exported } from "../exported.js";
import { fidelityOf } from "../fidelity.js";
import { visitedStates } from "../rollouts.js";
import { decideFixed } from "./decide-fixed.js";
import { type CFiles, filesOf } from "./files.js";
import { fixedNetwork } from "./fixed.js";
import { floatNetwork } from "./float.js";
import { mostUnitsOn } from "./instructions.js";
import { networkSubject } from "./network.js";
import { type Quantized, quantize } from "./quantize.js";
import type { Vector } from "./self-test.js";
import { encoderFor, fixedVectors, floatVectors } from "./vectors.js";

export async function exportFloat(policy: Policy, prefix: string, monitor: Monitor): Promise<CFiles> {
  const [states, dialect] = [
    await visitedStates(policy, "calibration", monitor.stage("rollouts", 1)),
    floatNetwork(policy),
  ];
  return filesOf(
    networkSubject(policy, dialect, mostUnitsOn(policy, states)),
    dialect,
    floatVectors(policy, states),
    prefix,
  );
}

/** Of the network's inputs, in these states and in its training. */
function inputRanges({ converter, origin }: Policy, states: readonly number[][]): Interval[] {
  const { view } = modelOf(converter);
  const see = view ? viewerOf(view) : (z: number[]) => z;
  const ranges =
    view?.model.features.map(() => [Infinity, -Infinity]) ??
    Object.values(origin.range).map((ends) => [...ends]);
  for (const z of states) {
    const row = see(z);
    for (let i = 0; i < ranges.length; i++) {
      ranges[i][0] = Math.min(ranges[i][0], row[i]);
      ranges[i][1] = Math.max(ranges[i][1], row[i]);
    }
  }
  return ranges.map(([low, high]) => [low, high]);
}

/** The policy in integers, test vectors for it, the states that it was calibrated on, and how closely it follows the policy. */
export async function calibrate(
  policy: Policy,
  monitor: Monitor,
): Promise<{ quantized: Quantized; vectors: Vector[]; states: number[][] } & Pick<Exported, "fixedPoint">> {
  const states = await visitedStates(policy, "calibration", monitor.stage("calibrating", 0.1));
  const [quantized, encode] = [quantize(policy, inputRanges(policy, states)), encoderFor(policy)];
  const vectors = fixedVectors(policy, states, (z) => decideFixed(quantized, z));
  return {
    quantized,
    vectors,
    states,
    fixedPoint: await fidelityOf(policy, (z) => decideFixed(quantized, encode(z)), monitor),
  };
}

export async function exportFixed(policy: Policy, prefix: string, monitor: Monitor): Promise<CFiles> {
  const { quantized, vectors, states, fixedPoint } = await calibrate(policy, monitor);
  const dialect = fixedNetwork(quantized);
  return {
    ...filesOf(networkSubject(policy, dialect, mostUnitsOn(policy, states)), dialect, vectors, prefix),
    fixedPoint,
  };
}
