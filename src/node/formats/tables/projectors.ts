import { dataError, quote } from '../../../core/errors.js';
import { type Ket, ONE, onEquator, ZERO } from '../../../core/estimates/tomography.js';
import { numberIn } from './cells.js';
import type { CountTable } from './count-table.js';

/** Polarisation as James, Kwiat, Munro and White name it (PRA 64, 052312), with R = (H − iV)/√2. */
const POLARISATIONS: Record<string, Ket> = {
  h: ZERO,
  v: ONE,
  d: onEquator(0),
  a: onEquator(Math.PI),
  r: onEquator(-Math.PI / 2),
  l: onEquator(Math.PI / 2),
};
/** Early and late, with r = (e + il)/√2. */
const TIME_BINS: Record<string, Ket> = {
  e: ZERO,
  l: ONE,
  d: onEquator(0),
  a: onEquator(Math.PI),
  r: onEquator(Math.PI / 2),
};

export const isInDegrees = (text: string): boolean => /deg|°/i.test(text);

/** An angle in radians: a number, in degrees if it or its heading says so, or a multiple of π such as 3pi/2. */
export function angleIn(cell: string, heading = ''): number | null {
  const [, factor, pi, divisor, unit] =
    /^(.*?)\s*\*?\s*(?:(pi|π)(?:\s*\/\s*([1-9]\d*))?)?\s*(deg|°|rad)?$/i.exec(cell) ?? [];
  const size = numberIn(pi && /^[+-]?$/.test(factor) ? `${factor}1` : (factor ?? ''));
  if (size === null) return null;
  if (pi) return (size * Math.PI) / Number(divisor ?? 1);
  return isInDegrees(unit ?? heading) ? (size * Math.PI) / 180 : size;
}

export function isProjector(cell: string): boolean {
  return /^[hvdarle]$/i.test(cell) || angleIn(cell) !== null;
}

/** One party's kets. L is left-circular beside H and V, and late beside e. */
export function ketsOf({ headings, rows }: CountTable, side: number): Ket[] {
  const has = (names: RegExp): boolean => rows.some(({ settings }) => names.test(settings[side]));
  const names = has(/^[hv]$/i) || !has(/^[eEl]$/) ? POLARISATIONS : TIME_BINS;
  return rows.map(({ place, settings }) => {
    const [cell, angle] = [settings[side], angleIn(settings[side], headings[side])];
    if (
      angle !== null &&
      Math.abs(angle) > 4 * Math.PI + 0.1 &&
      numberIn(cell) !== null &&
      !/deg|°|rad/i.test(headings[side])
    )
      throw dataError(
        place,
        `a phase of ${cell} radians is more than two turns`,
        'If it is in degrees, write deg after it or in the heading',
      );
    if (angle !== null) return onEquator(angle);
    if (Object.hasOwn(names, cell.toLowerCase())) return names[cell.toLowerCase()];
    throw dataError(
      place,
      `${quote(cell)} is no projector here`,
      'Use H, V, D, A, R and L, or e, l, d and r, or a phase such as 90 deg',
    );
  });
}
