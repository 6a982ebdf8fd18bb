/** A kernel with several results leaves them as doubles at the start of the memory. */
export function setResult(index: usize, value: f64): void {
  store<f64>(index << 3, value);
}
