import { dataError, quote } from '../../errors.js';
import { wordsOf } from '../../io/byte-reader.js';
import { headLines, isPlainText, lineBlocks } from '../../io/text.js';
import { range } from '../../numeric/arrays.js';
import { BATCH_SIZE, type TagBatch } from '../../tags/batch.js';
import { ratio } from '../../tags/exact.js';
import { WideTags } from '../../tags/wide.js';
import { type Head, runsForward, statedTick, type TagFile, type TagFormat } from '../format.js';
import { warn } from '../log.js';

/** 1/256 ns. */
const TICK = ratio(1000n, 256n);
const DUMMY = 16;
/** A word can name four detectors. */
const WORDS_PER_BATCH = BATCH_SIZE / 4;

/** Decodes 64-bit words given as 32-bit halves, of which the low one stands at `lowAt`, 0 or 1. */
function wordDecoder(lowAt: number): (halves: Int32Array) => Generator<TagBatch> {
  const wide = new WideTags(2 ** 22);
  let high = -1;

  function decode(halves: Int32Array): number {
    let length = 0;
    for (let at = 0; at < halves.length; at += 2) {
      const low = halves[at + lowAt];
      if ((low & DUMMY) !== 0 || (low & 15) === 0) continue;
      // The signed 32-bit difference carries the clock through its wrap, and takes a small step back for what it is.
      high = high < 0 ? halves[at + 1 - lowAt] >>> 0 : high + ((halves[at + 1 - lowAt] - high) | 0);
      for (let mask = low & 15; mask !== 0; mask &= mask - 1) {
        wide.high[length] = high;
        wide.low[length] = low >>> 10;
        wide.channels[length++] = 32 - Math.clz32(mask & -mask);
      }
    }
    return length;
  }

  return function* (halves) {
    for (let at = 0; at < halves.length; at += 2 * WORDS_PER_BATCH) {
      yield* wide.batches(decode(halves.subarray(at, at + 2 * WORDS_PER_BATCH)));
    }
  };
}

/** How well words pass as S-Fifteen's. To be sure takes several events that agree in the bits the card leaves fixed. */
function resemblance(halves: ArrayLike<number>, lowAt: number): 'none' | 'possible' | 'sure' {
  const events = range(halves.length >> 1)
    .map((i) => ({ low: halves[2 * i + lowAt], high: halves[2 * i + 1 - lowAt] }))
    .filter(({ low, high }) => (low !== 0 || high !== 0) && (low & DUMMY) === 0);
  const unmasked = events.filter(({ low }) => (low & 15) === 0).length;
  const steps = events.map(({ high }) => (high - events[0].high) | 0);
  if (events.length === 0 || unmasked > events.length / 50 || !runsForward(steps, 64)) return 'none';
  const fixedBits = new Set(events.map(({ low }) => low & 0x3c0));
  return events.length >= 6 && fixedBits.size === 1 ? 'sure' : 'possible';
}

function binary(variant: string, lowAt: number): TagFormat {
  const looks = ({ bytes }: Head): string => (isPlainText(bytes) ? 'none' : resemblance(wordsOf(bytes.slice()), lowAt));
  return {
    name: 's15',
    variant,
    detect: (head) => looks(head) === 'sure',
    fits: (head) => looks(head) !== 'none',
    open: async (file) => ({
      tick: statedTick(file, TICK),
      recordSize: 8,
      decoder() {
        const decode = wordDecoder(lowAt);
        return (bytes) => decode(wordsOf(bytes));
      },
    }),
  };
}

/** The halves in one line of hexadecimal, low first; none for a blank line, and null for a wrong one. */
function hexHalves(line: string, digits: number): number[] | null {
  const text = line.trim();
  if (text === '') return [];
  if (text.length !== digits || !/^[\da-f]+$/i.test(text)) return null;
  const low = Number.parseInt(text.slice(-8), 16) | 0;
  return digits === 8 ? [low] : [low, Number.parseInt(text.slice(0, 8), 16) | 0];
}

async function* readHex({ name, reader, log }: TagFile, digits: number): AsyncGenerator<TagBatch> {
  const decode = wordDecoder(0);
  const halves: number[] = [];
  let [number, cutShort] = [0, ''];
  for await (const block of lineBlocks(reader)) {
    for (const line of headLines(block, true)) {
      number++;
      const parsed = hexHalves(line, digits);
      if (cutShort && line.trim()) throw dataError(name, cutShort, 'Repair or remove that line');
      if (parsed) halves.push(...parsed);
      else cutShort = `line ${number}, ${quote(line.trim())}, is not ${digits} hexadecimal digits`;
    }
    yield* decode(Int32Array.from(halves.splice(0, halves.length & ~1)));
  }
  if (cutShort || halves.length > 0) warn(log, 'truncated', `${name}: the last record is cut short, and was left out.`);
}

function hex(variant: string, digits: number): TagFormat {
  const looks = (head: Head): string => {
    const lines = headLines(head.bytes, false).map((line) => hexHalves(line, digits));
    return lines.includes(null) ? 'none' : resemblance((lines as number[][]).flat(), 0);
  };
  return {
    name: 's15',
    variant,
    detect: (head) => looks(head) === 'sure',
    fits: (head) => looks(head) !== 'none',
    open: async (file) => ({ tick: statedTick(file, TICK), batches: readHex(file, digits) }),
  };
}

/** S-Fifteen's readevents output, by its -a mode. `a1x` is a1 with the two halves of each word swapped (-X). */
export const s15: TagFormat[] = [hex('a0', 8), hex('a2', 16), binary('a1', 0), binary('a1x', 1)];
