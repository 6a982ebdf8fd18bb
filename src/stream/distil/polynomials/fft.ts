/**
 * Cantor's additive FFT over GF(2³²), between a polynomial's 2ᵐ coefficients and its values at the field's first 2ᵐ
 * points. Nothing is rounded.
 *
 * The first 2ⁱ points are the roots of sᵢ, which is x² + x applied i times: the sum of x^(2ʲ) over all j whose bits
 * are among those of i. Dividing by sᵢ gives p = r + q·sᵢ. On the two halves of the k-th block of 2ⁱ⁺¹ points, sᵢ has
 * the values t and t + 1, where t is point 2k. So p is r + t·q on one half, and that plus q on the other.
 */
import { range } from '../../../core/numeric/arrays.js';
import { field, times } from './field.js';

/** For each i, how far below its leading term the other terms of sᵢ lie. */
const DROPS = range(30).map((i) => range(i).flatMap((j) => ((i & j) === j ? [2 ** i - 2 ** j] : [])));

/**
 * One of the two steps of dividing each block by sᵢ in place, for the upper or the lower quarter of the quotient. No
 * term drops by less than a quarter of a block, so a step does not change what it reads, and is its own inverse.
 */
function divideStep(values: Int32Array, level: number, quarter: 2 | 3): void {
  const size = 2 << level;
  const length = size >> 2;
  for (const drop of DROPS[level])
    for (let from = quarter * length; from < values.length; from += size)
      for (let i = from, end = from + length; i < end; i++) values[i - drop] ^= values[i];
}

function butterflies(values: Int32Array, level: number, isForward: boolean): void {
  const { point } = field();
  const half = 1 << level;
  for (let from = 0; from < values.length; from += 2 * half) {
    const twiddle = point(from >> level);
    for (let i = from, end = from + half; i < end; i++) {
      const quotient = isForward ? values[i + half] : values[i + half] ^ values[i];
      const low = values[i] ^ times(quotient, twiddle);
      values[i] = low;
      values[i + half] = isForward ? low ^ quotient : quotient;
    }
  }
}

/** Replaces coefficients by values. */
export function evaluate(values: Int32Array): void {
  for (let level = 30 - Math.clz32(values.length); level >= 0; level--) {
    divideStep(values, level, 3);
    divideStep(values, level, 2);
    butterflies(values, level, true);
  }
}

/** Replaces values by coefficients. */
export function interpolate(values: Int32Array): void {
  for (let level = 0; 1 << level < values.length; level++) {
    butterflies(values, level, false);
    divideStep(values, level, 2);
    divideStep(values, level, 3);
  }
}
