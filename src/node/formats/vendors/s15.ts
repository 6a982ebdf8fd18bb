import { dataError, quote } from '../../../core/errors.js';
import { ratio } from '../../../core/exact.js';
import { range } from '../../../core/numeric/arrays.js';
import type { TagBatch } from '../../../stream/tags/batch.js';
import { WideTags } from '../../../stream/tags/wide.js';
import { latin1, viewOf, wordsOf } from '../../io/byte-reader.js';
import { headLines, isPlainText, lineBlocks } from '../../io/text.js';
import {
  damaged,
  type Head,
  type RecordLayout,
  runsForward,
  statedTick,
  type TagFile,
  type TagFormat,
} from '../format.js';
import { warn } from '../log.js';
import { areShortWords, DUMMY, refuseShortWords, storeMask, tdc1, WORDS_PER_BATCH } from './s15-words.js';

/** 1/256 ns. */
const TICK = ratio(1000n, 256n);
/** 19.5 hours. */
const WRAP = 2n ** 54n;
const EPOCH_HEADER = 20;
const SAMPLE_BYTES = 4096;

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
      length = storeMask(wide, length, low, high, low >>> 10);
    }
    return length;
  }

  return function* (halves) {
    for (let at = 0; at < halves.length; at += 2 * WORDS_PER_BATCH) {
      yield* wide.batches(decode(halves.subarray(at, at + 2 * WORDS_PER_BATCH)));
    }
  };
}

/** How well words pass as S-Fifteen's. To be sure takes several events that agree in the bits that the card leaves fixed, and differ in the fine time. */
function resemblance(halves: ArrayLike<number>, lowAt: number): 'none' | 'possible' | 'sure' {
  const events = range(halves.length >> 1)
    .map((i) => ({ low: halves[2 * i + lowAt], high: halves[2 * i + 1 - lowAt] }))
    .filter(({ low, high }) => (low !== 0 || high !== 0) && (low & DUMMY) === 0);
  const unmasked = events.filter(({ low }) => (low & 15) === 0).length;
  const steps = events.map(({ high }) => (high - events[0].high) | 0);
  if (events.length === 0 || unmasked > events.length / 50 || !runsForward(steps, 64)) return 'none';
  const fixedBits = new Set(events.map(({ low }) => low & 0x3c0));
  const fineTimes = new Set(events.map(({ low }) => low >>> 10));
  // Bare 64-bit times pass for swapped words, but their upper half hardly moves.
  const leaps = events.filter(({ low }, i) => i > 0 && Math.abs((low - events[i - 1].low) | 0) >= 2 ** 10).length;
  const isFine = fineTimes.size > 1 && (lowAt === 0 || leaps > events.length / 4);
  return events.length >= 6 && fixedBits.size === 1 && isFine ? 'sure' : 'possible';
}

function words64(file: TagFile, lowAt: number): RecordLayout {
  return {
    tick: statedTick(file, TICK),
    wrap: WRAP,
    recordSize: 8,
    decoder() {
      const decode = wordDecoder(lowAt);
      return (bytes) => decode(wordsOf(bytes));
    },
  };
}

function binary(variant: string, lowAt: number): TagFormat {
  const looks = ({ bytes }: Head): string => (isPlainText(bytes) ? 'none' : resemblance(wordsOf(bytes.slice()), lowAt));
  return {
    name: 's15',
    variant,
    detect: (head) => looks(head) === 'sure',
    fits: (head) => looks(head) !== 'none' || (!isPlainText(head.bytes) && areShortWords(wordsOf(head.bytes.slice()))),
    async open(file) {
      refuseShortWords(file, wordsOf((await file.reader.peek(SAMPLE_BYTES)).slice()));
      return words64(file, lowAt);
    },
  };
}

/** qcrypto's type 1: a tag, the epoch, the number of entries, and their 49 bits of time and 4 of detectors. */
function isEpochFile({ bytes }: Head): boolean {
  const [tag, , , timeBits, detectorBits] = wordsOf(bytes.slice(0, EPOCH_HEADER));
  return (tag === 1 || tag === 0x101) && timeBits === 49 && detectorBits === 4;
}

const epoch: TagFormat = {
  name: 's15',
  variant: 'epoch',
  detect: isEpochFile,
  async open(file) {
    const header = await file.reader.take(EPOCH_HEADER);
    if (!isEpochFile({ bytes: header, isWholeFile: false }))
      throw damaged(file.name, "it lacks a qcrypto epoch file's header");
    const entries = viewOf(header).getUint32(8, true);
    // An entry of zeros closes the file.
    return { ...words64(file, 1), declaredRecords: entries ? entries + 1 : undefined };
  },
};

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
  const halvesIn = (bytes: Uint8Array): number[] => {
    const lines = headLines(bytes, false).map((line) => hexHalves(line, digits));
    return lines.includes(null) ? [] : (lines as number[][]).flat();
  };
  return {
    name: 's15',
    variant,
    detect: ({ bytes }) =>
      resemblance(halvesIn(bytes), 0) === 'sure' || (areShortWords(halvesIn(bytes)) && /[a-f]/i.test(latin1(bytes))),
    fits: ({ bytes }) => resemblance(halvesIn(bytes), 0) !== 'none' || areShortWords(halvesIn(bytes)),
    async open(file) {
      refuseShortWords(file, halvesIn(await file.reader.peek(SAMPLE_BYTES)));
      return { tick: statedTick(file, TICK), wrap: WRAP, batches: readHex(file, digits) };
    },
  };
}

/** S-Fifteen's readevents output, by its -a mode. `a1x` is a1 with the two halves of each word swapped (-X). */
export const s15: TagFormat[] = [epoch, hex('a0', 8), hex('a2', 16), binary('a1', 0), binary('a1x', 1), tdc1];
