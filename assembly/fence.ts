// A list ends in a fence of infinities while a kernel runs, so that its loops can take whole words of 64 keys.

const LENGTH: usize = 8 * 66;
/** What stood in the place of each of two fences: a list may be a part of a longer one. */
const COVERED = memory.data(2 * <i32>LENGTH, 16);

export function raiseFence(end: usize, fence: usize = 0): void {
  for (let at: usize = 0; at < LENGTH; at += 16) {
    v128.store(COVERED + LENGTH * fence + at, v128.load(end + at));
    v128.store(end + at, f64x2.splat(Infinity));
  }
}

export function removeFence(end: usize, fence: usize = 0): void {
  for (let at: usize = 0; at < LENGTH; at += 16) v128.store(end + at, v128.load(COVERED + LENGTH * fence + at));
}
