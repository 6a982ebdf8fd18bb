// A list ends in a fence of infinities while a kernel runs, so that its loops can take whole words of 64 keys.

const LENGTH: usize = 8 * 66;
/** What stood in the fence's place: a list may be a part of a longer one. */
const COVERED = memory.data(<i32>LENGTH, 16);

export function raiseFence(end: usize): void {
  for (let at: usize = 0; at < LENGTH; at += 16) {
    v128.store(COVERED + at, v128.load(end + at));
    v128.store(end + at, f64x2.splat(Infinity));
  }
}

export function removeFence(end: usize): void {
  for (let at: usize = 0; at < LENGTH; at += 16) v128.store(end + at, v128.load(COVERED + at));
}
