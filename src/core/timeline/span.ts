import type { Stretch } from '../clicks/stretch.js';
import { clamp } from '../numeric/arrays.js';
import { formatTime } from '../units.js';

/** In seconds. */
export type Span = Pick<Stretch, 'from' | 'to'>;

/** The seconds that two spans share. */
export const overlap = (a: Span, b: Span): number => Math.max(0, Math.min(a.to, b.to) - Math.max(a.from, b.from));

/** A span's start and end, with enough digits to tell the two apart. */
export function spanTimes({ from, to }: Span): string[] {
  const digits = clamp(2 + Math.ceil(Math.log10(Math.abs(to) / (to - from)) || 0), 3, 9);
  return [from, to].map((time) => (time === 0 ? '0 s' : formatTime(Number(time.toPrecision(digits)), digits)));
}

/** "from 40 s to 70 s". */
export const spanText = (span: Span): string => `from ${spanTimes(span).join(' to ')}`;

/**
 * A test for blocks that were recorded about as fully as most. In the others one party may have run for longer than
 * both did, which would raise its rates.
 */
export function fullyRecorded<Own extends Span & { duration: number }>(blocks: Own[]): (block: Own) => boolean {
  const liveShare = ({ from, to, duration }: Own): number => duration / (to - from) || 0;
  const shares = blocks.map(liveShare).filter((share) => share > 0);
  const usual = shares.sort((a, b) => a - b)[shares.length >> 1];
  return (block) => liveShare(block) > 0.95 * usual;
}
