/** The fewest significant digits, of at most four, that give a measured value within its error. */
export function fewestDigits(value: number, error: number): number {
  return [1, 2, 3].find((digits) => Math.abs(Number(value.toPrecision(digits)) - value) <= error) ?? 4;
}
