import { twice } from './call';
import { eightOf } from './lanes';
import { listMarked } from './marks';
import { TILE } from './tile';

/** A bit for each key of a tile. */
const MARKS = memory.data(<i32>TILE / 64, 16);
/** The list that `listNear` makes, with a little room after it. */
export const NEAR = memory.data(<i32>TILE / 2 + 64, 16);

/** Which of the eight keys at an address are less than `reach` after those at an `earlier` one. */
function areNear(at: usize, earlier: usize, reach: v128): v128 {
  const a = f64x2.lt(f64x2.sub(v128.load(at), v128.load(earlier)), reach);
  const b = f64x2.lt(f64x2.sub(v128.load(at, 16), v128.load(earlier, 16)), reach);
  const c = f64x2.lt(f64x2.sub(v128.load(at, 32), v128.load(earlier, 32)), reach);
  const d = f64x2.lt(f64x2.sub(v128.load(at, 48), v128.load(earlier, 48)), reach);
  return eightOf(a, b, c, d);
}

/**
 * Lists at `NEAR` the addresses of the keys that are less than `reach` after the one `back` places before, and
 * returns the list's end. The keys must be a whole tile, or end at a fence.
 */
export function listNear(keys: usize, end: usize, reach: f64, back: usize = 1): usize {
  const reaches = twice(reach);
  const marksEnd = MARKS + 8 * ((end - keys + 511) / 512);
  for (let mark = MARKS, at = keys, earlier = keys - 8 * back; mark < marksEnd; mark += 2, at += 128, earlier += 128) {
    const first = inline.always(areNear(at, earlier, reaches));
    const sixteen = i8x16.narrow_i16x8_s(first, inline.always(areNear(at + 64, earlier + 64, reaches)));
    store<u16>(mark, i8x16.bitmask(sixteen));
  }
  let listEnd = NEAR;
  for (let mark = MARKS, at = keys; mark < marksEnd; mark += 8, at += 512)
    listEnd = inline.always(listMarked(load<u64>(mark), at, listEnd));
  return listEnd;
}
