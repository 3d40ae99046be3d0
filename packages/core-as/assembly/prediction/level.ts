import { VECTOR } from "../lanes";

// A family is a row of vectors that holds four sibling nodes: these fields, then an error a state.
// A node's address is that of its lane in the first vector.
export const COST: usize = 0;
/** How far the sequence has left the safe intervals, summed over its steps, in A. */
export const EXCESS: usize = 16;
export const FIRST_MODE: usize = 32;
/** The last mode's index, times VECTOR. */
export const LAST_MODE: usize = 48;
/** A key that orders as excess and then cost do, but for equal excesses: the cost, or else UNSAFE with the excess. */
export const RANK: usize = 64;
export const ERRORS: usize = 80;

export const UNSAFE: u32 = 0x80000000;
/** The excess of a node that is not to be taken: the bits of +∞. */
export const BARRED: u32 = 0x7f800000;
/** The worst rank of a node that may be taken. */
export const ANY_RANK: u32 = UNSAFE + BARRED - 1;

/** Nodes of one depth. */
@unmanaged export class Level {
  /** Its families lie from here to before `end`. */
  families: usize;
  end: usize;
  /** The addresses of the `count` nodes that go on, in the order of their sequences. */
  list: usize;
  count: i32;
}

/** For each set of lanes, as bits: the byte offsets of those lanes, packed to the front. */
export const PACKED = memory.data<i32>([
  0, 0, 0, 0,  0, 0, 0, 0,  4, 0, 0, 0,  0, 4, 0, 0,  8, 0, 0, 0,  0, 8, 0, 0,  4, 8, 0, 0,  0, 4, 8, 0,
  12, 0, 0, 0,  0, 12, 0, 0,  4, 12, 0, 0,  0, 4, 12, 0,  8, 12, 0, 0,  0, 8, 12, 0,  4, 8, 12, 0,  0, 4, 8, 12,
], 16);

/** Orders nodes by excess and then by cost. */
@inline export function meritOf(node: usize): u64 {
  return (<u64>load<u32>(node, EXCESS) << 32) | load<u32>(node, COST);
}

/** Lists the nodes whose `field` is within the bound. `size` is that of a family. */
@inline export function relist(level: Level, field: usize, size: usize, bound: u32): void {
  const end = level.end, bounds = i32x4.splat(bound), sizes = i32x4.splat(<i32>size);
  let list = level.list, family = level.families, addresses = i32x4.splat(<i32>family);
  do {
    const lanes = i32x4.bitmask(i32x4.le_u(v128.load(family + field), bounds));
    v128.store(list, i32x4.add(v128.load(<usize>lanes * VECTOR, PACKED), addresses));
    list += <usize>popcnt(lanes) * 4;
    addresses = i32x4.add(addresses, sizes);
  } while ((family += size) < end);
  level.count = <i32>(list - level.list) >> 2;
}
