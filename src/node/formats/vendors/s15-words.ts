import { dataError } from '../../../core/errors.js';
import { ratio } from '../../../core/exact.js';
import { range } from '../../../core/numeric/arrays.js';
import { BATCH_SIZE } from '../../../stream/tags/batch.js';
import { WideTags } from '../../../stream/tags/wide.js';
import { wordsOf } from '../../io/byte-reader.js';
import { statedTick, type TagFile, type TagFormat } from '../format.js';

export const DUMMY = 16;
/** A word can name four detectors. */
export const WORDS_PER_BATCH = BATCH_SIZE / 4;

/** Stores a tag for each detector in a word's mask, from index `length` on. Returns the new length. */
export function storeMask(wide: WideTags, length: number, word: number, high: number, low: number): number {
  let next = length;
  for (let mask = word & 15; mask !== 0; mask &= mask - 1) {
    wide.high[next] = high;
    wide.low[next] = low;
    wide.channels[next++] = 32 - Math.clz32(mask & -mask);
  }
  return next;
}

/** Whether each 32-bit word is an event of its own. Halves of 64-bit words step back as often as forward. */
export function areShortWords(words: ArrayLike<number>): boolean {
  const forward = range(words.length).filter((i) => i > 0 && ((words[i] - words[i - 1]) | 0) >= 0).length;
  return (
    words.length >= 16 &&
    forward > 0.8 * words.length &&
    Array.from(words).every((word) => word === 0 || (word & 31) !== 0)
  );
}

export function refuseShortWords({ name }: TagFile, words: ArrayLike<number>): void {
  if (!areShortWords(words)) return;
  throw dataError(
    name,
    "its events are 32-bit words, as from a TDC1 or from a timestamp card's fast mode",
    'Set the format to s15-tdc1 for the first. The fast mode is not read: record without it',
  );
}

/** The TDC1 counts 2 ns in 27 bits, and writes dummy words so that every wrap shows as a step back. */
export const tdc1: TagFormat = {
  name: 's15',
  variant: 'tdc1',
  detect: () => false,
  open: async (file) => ({
    tick: statedTick(file, ratio(2000n)),
    recordSize: 4,
    sequential: true,
    decoder() {
      const wide = new WideTags(2 ** 27);
      let [wraps, previous] = [0, 0];
      return function* (bytes) {
        const words = wordsOf(bytes);
        for (let from = 0; from < words.length; from += WORDS_PER_BATCH) {
          let length = 0;
          for (const word of words.subarray(from, from + WORDS_PER_BATCH)) {
            if (word >>> 5 < previous) wraps++;
            previous = word >>> 5;
            if ((word & DUMMY) === 0) length = storeMask(wide, length, word, wraps, previous);
          }
          yield* wide.batches(length);
        }
      };
    },
  }),
};
