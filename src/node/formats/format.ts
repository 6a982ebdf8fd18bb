import { dataError, type TimebinError, usageError } from '../../core/errors.js';
import { compare, exactTime, type Ratio, toDecimal } from '../../core/exact.js';
import { LIMITS } from '../../core/limits.js';
import type { TagBatch, TagStream } from '../../stream/tags/batch.js';
import type { ByteReader } from '../io/byte-reader.js';
import type { OnBytes } from '../io/open-bytes.js';
import type { ReadLog } from './log.js';

/** What a user can tell about a file that the file does not. Times are in seconds. */
export interface ReadOptions {
  /** A format or variant name. By default it is detected from the content. */
  format?: string;
  /** The unit of the file's times, where it states none. */
  tick?: number;
  /** By path, a tick for one file, in place of `tick`. */
  ticks?: Record<string, number>;
  /** The paths that share `tick` and have not yet been seen to state another. All their options hold the one set. */
  tickUsers?: Set<string>;
  /** The time between sync pulses or reference events, for files that count them and do not state it. */
  referencePeriod?: number;
  /** A table's columns, by name or by position from 1, where the file does not say. */
  columns?: Partial<Record<'time' | 'channel' | 'pulse', string | number>>;
  /** The channel for each label, or for each name of an array of times. */
  labels?: Record<string, number>;
  /** The fields of packed binary records, in NumPy's type codes: "time:u8, channel:u1". */
  record?: string;
  /** The channel of a file that holds times only. Default 1. */
  channel?: number;
  /** Space T3 sync pulses by a whole number of ticks, so that frames can follow them. */
  evenSync?: boolean;
  /** Read just this column, which holds the times of `channel`. */
  only?: number;
}

/** The options that a pipeline's source and the flags share. */
const READING_KEYS = ['format', 'tick', 'referencePeriod', 'columns', 'labels', 'record'] as const;
export type Reading = Pick<ReadOptions, (typeof READING_KEYS)[number]>;

export function readingOf(source: Reading = {}): Reading {
  return Object.fromEntries(READING_KEYS.map((key) => [key, source[key]]));
}

/** An open file, as a format sees it. */
export interface TagFile {
  path: string;
  name: string;
  reader: ByteReader;
  /** The file's length, if it is a plain file that can be opened again under its name. */
  size: number | null;
  options: ReadOptions;
  log: ReadLog;
  /** How many tags its reader takes at once, where that is more than `BATCH_SIZE`. */
  batchSize?: number;
  /** Hears of bytes that are read in other ways than by `reader`. */
  onBytes?: OnBytes;
  /** Opens it once more, with other options. That closes with `reader`. */
  again(options: ReadOptions, onBytes?: OnBytes): Promise<TagStream>;
}

/** The first bytes of a file, for detection. */
export interface Head {
  bytes: Uint8Array;
  isWholeFile: boolean;
}

/** Turns whole records into batches. `first` is the index in the file of the first record, for messages. */
export type RecordDecoder = (bytes: Uint8Array, first: number) => Iterable<TagBatch>;

/** Fixed-size records from the reader's position to the end. Threads can share such a file. */
export interface RecordLayout extends Omit<TagStream, 'batches'> {
  recordSize: number;
  /** How many records the header announces. */
  declaredRecords?: number;
  /** A length that the header says the file has at least. */
  leastBytes?: number;
  /** A decoder for records that follow `elapsed` counts of clock overflow. It is given at most `size` at a time. */
  decoder(elapsed: bigint, size?: number): RecordDecoder;
  /** Set where that size may be more than `BATCH_SIZE`. */
  hasLongBatches?: boolean;
  /** The clock overflow within some records, for formats that count it. */
  elapsedIn?(bytes: Uint8Array): bigint;
  /** Set where a record can only be understood after all those before it. */
  sequential?: boolean;
}

export interface TagFormat {
  /** What `format` accepts and `inspect` prints. Variants of one device share it. */
  name: string;
  /** Selects one variant, as `name-variant`. */
  variant?: string;
  /** Set where the content has columns, which `columns` can name. */
  isTable?: boolean;
  /** Set where it is read as itself, whatever the options say. A pipeline that describes its files can then be given it in their place. */
  ignoresOptions?: boolean;
  /** Whether the content can be nothing else. */
  detect(head: Head): boolean;
  /** Whether this is the variant, once the user has named the format. Default `detect`. */
  fits?(head: Head): boolean;
  open(file: TagFile): Promise<TagStream | RecordLayout>;
}

/** Turns batches into the bytes of a file. Returned bytes need only last until the next call. */
export interface TagEncoder {
  /** Asked for again at the end, and written over the first one, so it may hold a count. */
  header(): Uint8Array;
  encode(batch: TagBatch): Uint8Array;
  footer?(): Uint8Array;
}

/** The user's tick, for a file that states none. A unit is never guessed. */
export function givenTick({ name, options }: TagFile, hint: string): Ratio {
  if (options.tick !== undefined) return exactTime(options.tick);
  throw dataError(name, 'the file does not state its time unit', `Set source.tick, or pass --tick: ${hint}`);
}

/** Options for files that are read together, of which those that state their own unit keep it. */
export function sharingTick<T extends ReadOptions>(options: T, paths: string[]): T {
  return { tickUsers: new Set(paths), ...options };
}

/** A tick that the file itself states. A different one from the user is a mistake, unless it may be for another file. */
export function statedTick({ path, name, options }: TagFile, tick: Ratio): Ratio {
  if (options.tick === undefined || compare(exactTime(options.tick), tick) === 0) return tick;
  options.tickUsers?.delete(path);
  if (options.tickUsers?.size) return tick;
  throw usageError(
    name,
    `the file's time unit is ${toDecimal(tick)} ps, but the tick is given as ${toDecimal(exactTime(options.tick))} ps`,
    'Remove the tick: it is only for files that state no unit',
  );
}

/** The path of a file that is not read from start to end. */
export function plainPath({ name, size }: TagFile): string {
  if (size !== null) return name;
  throw dataError(
    name,
    'this content cannot be read from a pipe, out of an archive or while it grows',
    'Give the plain file, once it is whole',
  );
}

export function isChannel(value: number): boolean {
  return Number.isInteger(value) && Math.abs(value) <= LIMITS.channel;
}

export function badChannel(place: string, value: string | number): TimebinError {
  const remedy = 'Check the format and the order of the columns';
  return dataError(place, `the channel ${value} is not a whole number within ±${LIMITS.channel}`, remedy);
}

export function damaged(place: string, cause: string): TimebinError {
  return dataError(place, cause, 'The file is damaged or of another format: copy it again, or set source.format');
}

/** Whether a sample of times runs forward, as tags do and random bits do not. `slack` allows small steps back. */
export function runsForward(times: number[], slack: number): boolean {
  const backward = times.filter((time, i) => i > 0 && time < times[i - 1] - slack).length;
  return backward <= times.length / 20;
}
