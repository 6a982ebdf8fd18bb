import { BATCH_SPAN } from '../tags/batch.js';

/** Where a loop puts its tags. `counts` are T2 ticks or T3 sync pulses, from the point where `elapsed` was 0. */
export interface Decoded {
  counts: Float64Array;
  /** T3 only: the time since the sync pulse. */
  delays: Uint16Array;
  channels: Int16Array;
  length: number;
  elapsed: number;
}

/** One of PicoQuant's six record layouts. */
export interface RecordType {
  mode: 'T2' | 'T3';
  /** Decodes from word `from` until the end, or until `elapsed` outgrows a batch. Returns the next word. */
  decode(words: Int32Array, from: number, out: Decoded): number;
  /** The counts that a word adds to the clock: 0 unless it is an overflow record. */
  overflow(word: number): number;
  /** Every overflow record has these bits set. */
  overflowBits: number;
}

const PICOHARP_T2: RecordType = {
  mode: 'T2',
  overflowBits: 0xf0000000 | 0,
  overflow: (word) => (word >>> 28 === 15 && (word & 15) === 0 ? 210_698_240 : 0),
  decode(words, from, out) {
    const { counts, channels } = out;
    let [length, elapsed] = [0, 0];
    for (let i = from; i < words.length; i++) {
      const word = words[i];
      if (word >>> 28 !== 15) {
        counts[length] = elapsed + (word & 0xfffffff);
        channels[length++] = word >>> 28;
      } else elapsed += this.overflow(word);
    }
    Object.assign(out, { length, elapsed });
    return words.length;
  },
};

const PICOHARP_T3: RecordType = {
  mode: 'T3',
  overflowBits: 0xf0000000 | 0,
  overflow: (word) => (word >>> 16 === 0xf000 ? 65_536 : 0),
  decode(words, from, out) {
    const { counts, delays, channels } = out;
    let [length, elapsed] = [0, 0];
    for (let i = from; i < words.length; i++) {
      const word = words[i];
      if (word >>> 28 !== 15) {
        counts[length] = elapsed + (word & 0xffff);
        delays[length] = (word >>> 16) & 0xfff;
        channels[length++] = word >>> 28;
      } else elapsed += this.overflow(word);
    }
    Object.assign(out, { length, elapsed });
    return words.length;
  },
};

/** The top seven bits of a HydraHarp-family record are a flag and the channel. Inputs are below `SYNC`. */
export const SYNC = 64;
export const OVERFLOW = 127;
/** The range of the time field of a HydraHarp-family T2 record. */
export const T2_RANGE = 2 ** 25;

/** `period` gives the counts in an overflow record from its time field. */
function hydraHarpT2(period: (field: number) => number): RecordType {
  return {
    mode: 'T2',
    overflowBits: OVERFLOW << 25,
    overflow: (word) => (word >>> 25 === OVERFLOW ? period(word & 0x1ffffff) : 0),
    decode(words, from, out) {
      const { counts, channels } = out;
      let length = 0;
      let elapsed = 0;
      let i = from;
      while (i < words.length) {
        const word = words[i++];
        const kind = word >>> 25;
        if (kind <= SYNC) {
          counts[length] = elapsed + (word & 0x1ffffff);
          channels[length++] = kind === SYNC ? 0 : kind + 1;
        } else if (kind === OVERFLOW) {
          elapsed += period(word & 0x1ffffff);
          if (elapsed > BATCH_SPAN) break;
        }
      }
      Object.assign(out, { length, elapsed });
      return i;
    },
  };
}

function hydraHarpT3(period: (field: number) => number): RecordType {
  return {
    mode: 'T3',
    overflowBits: OVERFLOW << 25,
    overflow: (word) => (word >>> 25 === OVERFLOW ? period(word & 0x3ff) : 0),
    decode(words, from, out) {
      const { counts, delays, channels } = out;
      let [length, elapsed] = [0, 0];
      for (let i = from; i < words.length; i++) {
        const word = words[i];
        if (word >= 0) {
          counts[length] = elapsed + (word & 0x3ff);
          delays[length] = (word >>> 10) & 0x7fff;
          channels[length++] = (word >>> 25) + 1;
        } else elapsed += this.overflow(word);
      }
      Object.assign(out, { length, elapsed });
      return words.length;
    },
  };
}

/** Version 1 of the HydraHarp writes one record per overflow; later devices count them, with 0 meaning 1. */
export const RECORD_TYPES = {
  picoHarp: { T2: PICOHARP_T2, T3: PICOHARP_T3 },
  hydraHarp1: { T2: hydraHarpT2(() => 33_552_000), T3: hydraHarpT3(() => 1024) },
  hydraHarp2: { T2: hydraHarpT2((field) => T2_RANGE * (field || 1)), T3: hydraHarpT3((field) => 1024 * (field || 1)) },
};
