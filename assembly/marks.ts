/** Lists the addresses of those of 64 keys whose bit is set. Returns the list's new end. */
export function listMarked(bits: u64, keys: usize, end: usize): usize {
  const after = end + 4 * <usize>popcnt(bits);
  // Four entries are written whether or not they are needed, which makes the loop's end easier to foresee.
  do {
    store<usize>(end, keys + 8 * <usize>ctz(bits));
    bits &= bits - 1;
    store<usize>(end, keys + 8 * <usize>ctz(bits), 4);
    bits &= bits - 1;
    store<usize>(end, keys + 8 * <usize>ctz(bits), 8);
    bits &= bits - 1;
    store<usize>(end, keys + 8 * <usize>ctz(bits), 12);
    bits &= bits - 1;
    end += 16;
  } while (end < after);
  return after;
}
