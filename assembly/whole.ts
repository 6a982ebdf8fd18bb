/** Adding this to a whole double, 0 ≤ x < 2³¹, leaves the number in the low bits. */
export const WHOLE_BITS: f64 = 4503599627370496;

/** ⌊x⌋ for 0 ≤ x < 2³¹, read off the bits, which is quicker than a checked conversion. */
export function whole(x: f64): i32 {
  return <i32>reinterpret<i64>(floor(x) + WHOLE_BITS);
}
