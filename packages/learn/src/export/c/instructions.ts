// An estimate of the instructions that the C takes on a Cortex-M4, built by arm-none-eabi-gcc 12 with -O2.

import {
  blockOf,
  dot,
  intoFirstSector,
  inView,
  type Model,
  modelOf,
  sectorOf,
  viewerOf,
} from "@fcsmpc/expert/internal";
import type { Policy } from "../../policy/policy.js";
import { symmetryIn } from "../../policy/symmetry.js";
import type { Dialect, NetworkDialect } from "./dialect.js";
import { denseBanks } from "./float.js";
import { isByModeIn, isFusedIn } from "./forward.js";
import type { GuardWork } from "./guard.js";
import type { Step } from "./step.js";

/** The instructions of each piece of work, in floating and in fixed point. They are fitted to QEMU's counts. */
const COSTS = {
  call: [10, 15],
  feature: [8, 14],
  viewProduct: [5.5, 7],
  sector: [60, 30],
  turnedVector: [6, 10],
  unit: [8.5, 6],
  product: [2, 3.6],
  productInLoop: [5, 5.5],
  storedUnit: [8, 3],
  outputProduct: [2, 2.4],
  spilledProduct: [0, 2.4],
  reloadedUnit: [0, 1.5],
  mode: [11, 12],
  maskedMode: [4, 4],
  guardProduct: [1.6, 3],
  guardCurrent: [20, 25],
  guardMode: [13, 18],
  // The blocks. A PI block's count has its feedforward in it, and a frame's the Park transform.
  pi: [60, 135],
  ramp: [22, 55],
  trip: [11, 6],
  sharedPhase: [15, 60],
  oscillator: [55, 55],
  pll: [200, 395],
  gridObserver: [60, 260],
  rotor: [50, 100],
  dq: [25, 50],
  fluxObserver: [110, 260],
  references: [230, 430],
  measuredVector: [25, 63],
};

type Work = Partial<Record<keyof typeof COSTS, number>>;

/** The 64-bit logits that stay in registers. The others are loaded and stored for each product. */
const WIDE_REGISTERS = 4;
const SAMPLED_STATES = 1000;

/** The most units of the last hidden layer that are on at once. The C skips the others. */
export function mostUnitsOn(policy: Policy, states: readonly number[][]): number {
  const [banks, symmetry] = [denseBanks(policy), symmetryIn(policy)];
  const stride = Math.ceil(states.length / SAMPLED_STATES);
  function unitsOn(z: number[]): number {
    const sector = symmetry && sectorOf(symmetry, z);
    return banks[sector?.modes[z[z.length - 1]] ?? 0]
      .slice(0, -1)
      .reduce(
        (values, { weights, biases }) => {
          const bias = biases[biases.length > 1 ? z[z.length - 1] : 0];
          return weights.map((row, unit) => Math.max(0, dot(row, values, bias[unit])));
        },
        symmetry && sector ? intoFirstSector(symmetry, sector, z) : z,
      )
      .filter((value) => value > 0).length;
  }
  const { view } = modelOf(policy.converter);
  const see = view ? viewerOf(view) : (z: number[]) => z;
  return Math.max(...states.filter((_, i) => i % stride === 0).map((z) => unitsOn([...see(z)])));
}

/** The sum of some pieces of work, each with its instructions in floating and in fixed point. */
export const instructionsIn = <Piece extends string>(
  work: Partial<Record<Piece, number>>,
  costs: Record<Piece, number[]>,
  { types }: Dialect,
): number =>
  (Object.keys(work) as Piece[]).reduce(
    (sum, piece) => sum + (work[piece] ?? 0) * costs[piece][types.value === "float" ? 0 : 1],
    0,
  );

/** For a slow call: `mostOn` units are on, and a guard acts. */
export function networkInstructions(
  policy: Policy,
  dialect: NetworkDialect,
  guard: GuardWork | undefined,
  mostOn: number,
): number {
  const { allowed, features } = inView(modelOf(policy.converter));
  const [hidden, modes] = [policy.shape.slice(1, -1), policy.modeNames.length];
  const isByMode = isByModeIn(dialect);
  const unitsOn = isByMode ? hidden[0] : mostOn;
  // If none is safe, a guard tries each mode that may follow.
  const tried = allowed ? Math.max(...allowed.map((row) => row.filter(Boolean).length)) : modes;
  const decision: Work = {
    call: 1,
    feature: policy.featureNames.length,
    viewProduct: modelOf(policy.converter).view?.sums.flat().length ?? 0,
    ...(dialect.symmetry && { sector: 1, turnedVector: dialect.symmetry.pairs.length }),
    unit: hidden.reduce((a, b) => a + b),
    product: features.length * hidden[0],
    productInLoop: hidden.slice(1).reduce((sum, width, i) => sum + width * hidden[i], 0),
    storedUnit: isFusedIn(dialect) ? 0 : hidden[hidden.length - 1],
    outputProduct: unitsOn * modes,
    spilledProduct: isByMode ? 0 : unitsOn * Math.max(0, modes - WIDE_REGISTERS),
    reloadedUnit: isByMode ? Math.max(0, hidden[0] - 2 * WIDE_REGISTERS) * modes : 0,
    mode: modes,
    maskedMode: allowed ? modes : 0,
    ...(guard && {
      guardProduct: guard.sharedProducts + tried * guard.productsOfMode,
      guardCurrent: tried * guard.currents,
      guardMode: tried,
    }),
  };
  return instructionsIn(decision, COSTS, dialect);
}

/** What the step takes beside its decision, if a grid's frame is yet to be found. */
export function blockInstructions(model: Model, dialect: Dialect, { inputs, hasStruct }: Step): number {
  const around: Work = {
    ...Object.fromEntries(model.blocks.flatMap(({ kind }) => (kind in COSTS ? [[kind, 1]] : []))),
    trip: model.blocks.filter(({ kind }) => kind === "trip").length,
    sharedPhase: blockOf(model, "sharing")?.phases.length ?? 0,
    measuredVector: hasStruct ? inputs.filter(({ signals }) => signals.length > 1).length : 0,
  };
  return instructionsIn(around, COSTS, dialect);
}
