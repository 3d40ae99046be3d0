// Loads a network that has learnt one sector. assembly/symmetric.ts documents its memory.
import { InputError, LIMITS, requireFinite, requireInteger, requireLength } from "./checks.js";
import { type Core, quads, VECTOR_BYTES } from "./core.js";
import * as constants from "./generated/constants.js";
import * as layouts from "./generated/layouts.js";
import { inLanes } from "./model.js";
import { type Layer, networkShape, requireNoOverflow } from "./network.js";
import { requireTable } from "./prediction.js";

export interface Sector {
  /** Of its angle from the first sector. */
  cos: number;
  sin: number;
  /** What each mode is, once it is turned into the first sector. */
  modes: readonly number[];
}

/** A converter that looks the same in each sector of its vectors' plane. */
export interface Symmetry {
  /** The α part of each vector among the features. */
  pairs: readonly number[];
  /** The features that change their sign from one sector to the next, as the voltage of a midpoint does. A vector may turn too. */
  alternating?: readonly number[];
  /** Three sums of the vectors' parts, each as a coefficient for every feature before the previous mode. */
  boundaries: readonly (readonly number[])[];
  /** Indexed by a bit for each sum that is below 0. */
  sectors: readonly Sector[];
}

/** The factor on an alternating feature: 1 in the first sector, and −1 in its neighbours. `one` is that sector's cosine. */
export const signOf = ({ cos }: Pick<Sector, "cos">, one = 1): number =>
  Math.sign(cos) * (Math.abs(cos) > 0.75 * one ? 1 : -1);

/** A symmetric network's layers are a hidden one and an output one for each previous mode, in turn. */
export const banksOf = (layers: readonly Layer[]): Layer[][] =>
  Array.from({ length: layers.length / 2 }, (_, mode) => layers.slice(2 * mode, 2 * mode + 2));

/** Checks such layers, and returns the inputs, the units and the modes of each bank. */
export function bankShape(layers: readonly Layer[]): number[] {
  const shape = networkShape(layers.slice(0, 2));
  requireLength("the layers of a symmetric network", layers, 2 * shape[2]);
  if (banksOf(layers).some((bank) => String(networkShape(bank)) !== String(shape)))
    throw new InputError("the banks of a symmetric network must have one shape");
  return shape;
}

const [GROUP_UNITS, SECTOR_BYTES] = [constants.GROUP_UNITS, constants.SECTOR_BYTES];
const MOST_FEATURES = 64;

function checkSymmetry({ pairs, boundaries, sectors }: Symmetry, inputs: number, modes: number): void {
  requireInteger("the inputs of a symmetric network", inputs, 2, MOST_FEATURES);
  requireTable("the sectors' boundaries", boundaries, 3, inputs);
  requireLength("the sectors", sectors, 8);
  if (!pairs.every((first) => first % 2 === 0 && first >= 0 && first + 1 < inputs))
    throw new InputError("each vector must start at an even place among the features");
  for (const { cos, sin, modes: turned } of sectors) {
    requireFinite("a sector's direction", [cos, sin], 1);
    requireLength("a sector's modes", turned, modes);
    if (!turned.every((_, mode) => turned.includes(mode)))
      throw new InputError("a sector must have each mode once");
  }
}

function packBank(
  [hidden, output]: readonly Layer[],
  [inputs, units, modes]: number[],
  allowed?: readonly boolean[],
): Float32Array {
  const groups = Math.ceil(units / GROUP_UNITS);
  const [ofGroup, ofModes] = [GROUP_UNITS * (1 + 4 * quads(inputs)), 4 * (1 + GROUP_UNITS * groups)];
  const packed = new Float32Array(groups * ofGroup + quads(modes) * ofModes);
  for (let unit = 0; unit < units; unit++) {
    const first = Math.floor(unit / GROUP_UNITS) * ofGroup + (unit % GROUP_UNITS);
    packed[first] = hidden.biases[unit];
    for (let i = 0; i < inputs; i++) packed[first + GROUP_UNITS * (i + 1)] = hidden.weights[i * units + unit];
  }
  for (let mode = 0; mode < 4 * quads(modes); mode++) {
    const first = groups * ofGroup + (mode >> 2) * ofModes + (mode & 3);
    packed[first] = mode < modes && allowed?.[mode] !== false ? output.biases[mode] : -Infinity;
    for (let unit = 0; mode < modes && unit < units; unit++)
      packed[first + 4 * (unit + 1)] = output.weights[unit * modes + mode];
  }
  return packed;
}

/** It leaves its logits at `logits`, in the order of the first sector. */
export function loadSymmetric(
  core: Core,
  layers: readonly Layer[],
  symmetry: Symmetry,
  logits: number,
  allowed?: readonly (readonly boolean[])[],
): number {
  const shape = bankShape(layers);
  const [inputs, units, modes] = shape;
  checkSymmetry(symmetry, inputs, modes);
  const banks = banksOf(layers).map((bank, previous) => {
    // A turn may lengthen a vector's part by √2.
    requireNoOverflow(bank, 2 * LIMITS.feature);
    return core.copy(packBank(bank, shape, allowed?.[previous]));
  });
  const { pairs, boundaries } = symmetry;
  const sectors = core.allocate(symmetry.sectors.length * SECTOR_BYTES);
  for (const [i, { cos, sin, modes: turned }] of symmetry.sectors.entries()) {
    const record = sectors + i * SECTOR_BYTES;
    core.u8(record + constants.SECTOR_INTO, modes).set(turned);
    core.u8(record + constants.SECTOR_BACK, modes).set(turned.map((_, mode) => turned.indexOf(mode)));
    core.i32(record + constants.SECTOR_BANKS, modes).set(turned.map((mode) => banks[mode]));
    const factors = core.f32(record + constants.SECTOR_TURN, 8 * quads(inputs));
    for (let feature = 0; feature < inputs; feature++) {
      const [place, isPart] = [8 * (feature >> 2) + (feature & 3), pairs.includes(feature & ~1)];
      const sign = symmetry.alternating?.includes(feature) ? signOf({ cos }) : 1;
      factors[place] = sign * (isPart ? cos : 1);
      factors[place + 4] = isPart ? sign * (feature & 1 ? -sin : sin) : 0;
    }
  }
  const used = pairs.filter((first) => boundaries.some((row) => row[first] || row[first + 1]));
  const [first, end] = used.length > 0 ? [Math.min(...used), Math.max(...used) + 2] : [0, 2];
  const groups = Math.ceil(units / GROUP_UNITS);
  return core.create(layouts.Symmetric, {
    ...{ modes, sectors, groups, logits },
    kind:
      groups === 1 && modes === 8 && quads(inputs) === 3 ? constants.SMALL_SYMMETRIC : constants.SYMMETRIC,
    features: inputs + 1,
    boundaries: core.copy(inLanes(boundaries.map((row) => row.slice(first, end)))),
    firstSignal: 4 * first,
    endSignal: 4 * end,
    masks: core.copy(new Int32Array(4 * quads(inputs)).fill(-1, 0, inputs)),
    featureBytes: quads(inputs) * VECTOR_BYTES,
    activations: core.allocate(groups * GROUP_UNITS * 4),
  });
}
