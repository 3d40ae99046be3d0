import type { Interval } from "@fcsmpc/expert";
import { modelOf, viewerOf } from "@fcsmpc/expert/internal";
import type { Monitor } from "../../jobs/monitor.js";
import type { Policy } from "../../policy/policy.js";
import { verdictLines } from "../description.js";
import type { Exported } from "../exported.js";
import { fidelityOf } from "../fidelity.js";
import { visitedStates } from "../rollouts.js";
import type { Dialect } from "./dialect.js";
import { fixedDialect } from "./fixed.js";
import { floatDialect } from "./float.js";
import { headerOf } from "./header.js";
import { instructionsOf } from "./instructions.js";
import { toFixed } from "./q16.js";
import { decideFixed, type Quantized, quantize } from "./quantize.js";
import { selfTestOf, type Vector } from "./self-test.js";
import { sourceOf } from "./source.js";
import { stepOf } from "./step.js";
import { commented, templateComment } from "./text.js";

const VECTORS = 48;

/** States of each mode in turn, none so near a tie that another compiler's rounding could tip it. */
function clearStates(policy: Policy, states: readonly number[][]): number[][] {
  const { layout, legs, shaft } = modelOf(policy.converter);
  const current = legs[0].current.findIndex((share) => share !== 0);
  const isClear = (z: number[], mode: number): boolean =>
    z
      .slice(0, layout.features)
      .every((value, i) =>
        [-1e-4, 1e-4].every(
          (share) => policy.decide(z.with(i, value + share * (Math.abs(value) + 1))) === mode,
        ),
      );
  const byMode = policy.modeNames.map((): number[][] => []);
  // A large prime stride samples all the episodes.
  for (let k = 0; k < Math.min(states.length, 5000); k++) {
    const z = states[(k * 7919) % states.length];
    const mode = policy.decide(z);
    if (byMode[mode].length < VECTORS / byMode.length && isClear(z, mode)) byMode[mode].push(z);
  }
  // At the ends of the safe interval, with a reference beyond them, a guard has to act. A machine's id is no phase's current.
  const pushed = policy.converter.limits.current.map((end) =>
    states[0]
      .with(current, Math.sign(legs[0].current[current]) * end * (shaft ? 1.25 : 1))
      .with(layout.reference, 2 * end),
  );
  return [...byMode.flat(), ...pushed.filter((z) => isClear(z, policy.decide(z)))];
}

function filesOf(
  policy: Policy,
  dialect: Dialect,
  vectors: Vector[],
  states: readonly number[][],
  prefix: string,
): Pick<Exported, "files" | "flashBytes" | "ramBytes" | "instructions"> {
  // $_NAME is a constant, and $_name a function, a type or a file.
  const named = (text: string): string =>
    text.replace(/\$_(?=([A-Z])?)/g, (_, capital) => `${capital ? prefix.toUpperCase() : prefix}_`);
  const step = stepOf(policy, dialect);
  const { text, constantBytes, stackBytes, guardWork } = sourceOf(policy, dialect, step);
  const verdict = `/*\n${commented(verdictLines(policy, templateComment))}\n */\n`;
  const files = {
    "$_policy.h": headerOf(policy, dialect, step),
    "$_policy.c": text,
    "$_selftest.c": selfTestOf(policy, dialect, step, vectors),
  };
  return {
    files: Object.fromEntries(
      Object.entries(files).map(([name, content]) => [name, verdict + content].map(named)),
    ),
    flashBytes: constantBytes,
    ramBytes: step.stateBytes + stackBytes,
    instructions: instructionsOf(policy, dialect, step, guardWork, states),
  };
}

export async function exportFloat(
  policy: Policy,
  prefix: string,
  monitor: Monitor,
): Promise<ReturnType<typeof filesOf>> {
  const states = await visitedStates(policy, "calibration", monitor.stage("rollouts", 1));
  return filesOf(
    policy,
    floatDialect(policy),
    clearStates(policy, states).map((z) => ({ z, mode: policy.decide(z) })),
    states,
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
    for (const [i, [low, high]] of ranges.entries())
      ranges[i] = [Math.min(low, row[i]), Math.max(high, row[i])];
  }
  return ranges.map(([low, high]) => [low, high]);
}

/** The policy in integers, test vectors for it, the states that it was calibrated on, and how closely it follows the policy. */
export async function calibrate(
  policy: Policy,
  monitor: Monitor,
): Promise<{ quantized: Quantized; vectors: Vector[]; states: number[][] } & Pick<Exported, "fixedPoint">> {
  const states = await visitedStates(policy, "calibration", monitor.stage("calibrating", 0.1));
  const quantized: Quantized = quantize(policy, inputRanges(policy, states));
  const analog = modelOf(policy.converter).features.length;
  const encode = (z: ArrayLike<number>): number[] =>
    Array.from(z, (value, i) => (i < analog ? toFixed(value) : value));
  const decide = (z: ArrayLike<number>): number => decideFixed(quantized, encode(z));

  const extremes = [0, 1, 2, 3].map((pattern) =>
    encode(states[0]).map((value, i) =>
      i >= analog ? value : (pattern >> (i & 1)) & 1 ? 2 ** 31 - 1 : -(2 ** 31),
    ),
  );
  const vectors = [...clearStates(policy, states).map(encode), ...extremes].map((z) => ({
    z,
    mode: decideFixed(quantized, z),
  }));
  return { quantized, vectors, states, fixedPoint: await fidelityOf(policy, decide, monitor) };
}

export async function exportFixed(
  policy: Policy,
  prefix: string,
  monitor: Monitor,
): Promise<ReturnType<typeof filesOf> & Pick<Exported, "fixedPoint">> {
  const { quantized, vectors, states, fixedPoint } = await calibrate(policy, monitor);
  return { ...filesOf(policy, fixedDialect(quantized), vectors, states, prefix), fixedPoint };
}
