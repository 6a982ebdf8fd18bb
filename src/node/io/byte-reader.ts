import { onFile } from './system-error.js';

/** Whether a reader only looks ahead, cannot go on without more bytes, or has enough for now. */
export type Need = 'look' | 'more' | 'none';

/** Where bytes come from. */
export interface ByteSource {
  /** Fills some of `into` and returns how much. 0 is the end, but a source that still grows waits only if there is a need. */
  read(into: Uint8Array, need: Need): number | Promise<number>;
  /** Moves on without reading, where the source can. */
  skip?(bytes: number): void;
  close(): unknown;
}

const READ_SIZE = 2 ** 17;

/** A window that slides over a source. It grows only as data arrives, so a false length cannot exhaust memory. */
export class ByteReader {
  /** Where the window starts, in bytes from the start of the source. */
  position = 0;
  private buffer: Uint8Array = new Uint8Array(READ_SIZE);
  private start = 0;
  private end = 0;
  private readonly companions: { close(): unknown }[] = [];

  constructor(
    readonly name: string,
    private readonly source: ByteSource,
  ) {}

  /** The bytes that have been read and not yet passed. Valid until the next call that reads. */
  get window(): Uint8Array {
    return this.buffer.subarray(this.start, this.end);
  }

  /**
   * The next `length` bytes, or as many as are left, without passing them. From a source that still grows there may be
   * fewer, if `isEnough` accepts them.
   */
  async peek(length: number, isEnough?: (bytes: Uint8Array) => boolean): Promise<Uint8Array> {
    if (this.end - this.start < length) this.compact();
    while (this.end - this.start < length) {
      if (this.end === this.buffer.length) {
        const larger = new Uint8Array(2 * this.buffer.length);
        larger.set(this.buffer);
        this.buffer = larger;
      }
      const need = !isEnough ? 'look' : isEnough(this.window) ? 'none' : 'more';
      const read = await onFile(this.name, () => this.source.read(this.buffer.subarray(this.end), need));
      if (read === 0) break;
      this.end += read;
    }
    return this.window.subarray(0, length);
  }

  /** The next `length` bytes, or as many as are left, aligned for any typed array. */
  take(length: number): Promise<Uint8Array> {
    return this.takeRecords(length, 1);
  }

  /** Up to `most` whole records, aligned likewise. Where the source ends within the first, what there is of it. */
  async takeRecords(size: number, most: number): Promise<Uint8Array> {
    if (this.start % 8 !== 0) this.compact();
    const bytes = await this.peek(size * most, ({ length }) => length >= size);
    const whole = bytes.subarray(0, size * Math.floor(bytes.length / size) || bytes.length);
    this.pass(whole.length);
    return whole;
  }

  /** Passes bytes that are in the window. */
  pass(length: number): void {
    this.start += length;
    this.position += length;
  }

  /** Passes any number of bytes, or as many as are left. */
  async skip(length: number): Promise<void> {
    const target = this.position + length;
    this.pass(Math.min(length, this.end - this.start));
    if (this.source.skip) {
      this.source.skip(target - this.position);
      this.position = target;
    }
    while (this.position < target && (await this.take(Math.min(READ_SIZE, target - this.position))).length > 0);
  }

  /** The rest, in pieces that the caller may keep. */
  async *chunks(): AsyncGenerator<Uint8Array> {
    const next = (): Promise<Uint8Array> => this.takeRecords(1, READ_SIZE);
    for (let chunk = await next(); chunk.length > 0; chunk = await next()) yield chunk.slice();
  }

  /** Keeps the window in `buffer` from now on, if it fits. That must be aligned for any typed array. */
  moveTo(buffer: Uint8Array): void {
    if (buffer.length < this.end - this.start) return;
    buffer.set(this.window);
    this.buffer = buffer;
    this.end -= this.start;
    this.start = 0;
  }

  /** Has something else close when this does. */
  closesWith<T extends { close(): unknown }>(companion: T): T {
    this.companions.push(companion);
    return companion;
  }

  async close(): Promise<void> {
    for (const companion of this.companions.splice(0)) await companion.close();
    await this.source.close();
  }

  private compact(): void {
    this.buffer.copyWithin(0, this.start, this.end);
    this.end -= this.start;
    this.start = 0;
  }
}

export function iteratorOf<T>(items: AsyncIterable<T> | Iterable<T>): AsyncIterator<T> | Iterator<T> {
  return Symbol.asyncIterator in items ? items[Symbol.asyncIterator]() : items[Symbol.iterator]();
}

/** A source that hands on the chunks of a stream. */
export function chunkSource(
  chunks: AsyncIterable<Uint8Array> | Iterable<Uint8Array>,
  close?: () => unknown,
): ByteSource {
  const iterator = iteratorOf(chunks);
  let rest: Uint8Array = new Uint8Array(0);
  return {
    async read(into) {
      while (rest.length === 0) {
        const { done, value } = await iterator.next();
        if (done) return 0;
        rest = value;
      }
      const length = Math.min(rest.length, into.length);
      into.set(rest.subarray(0, length));
      rest = rest.subarray(length);
      return length;
    },
    async close() {
      await iterator.return?.();
      await close?.();
    },
  };
}

/** A reader of the chunks of a stream. */
export function chunkReader(name: string, ...stream: Parameters<typeof chunkSource>): ByteReader {
  return new ByteReader(name, chunkSource(...stream));
}

export function viewOf(bytes: Uint8Array): DataView {
  return new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
}

/** Aligned bytes as 32-bit words. Every machine that this runs on is little-endian. */
export function wordsOf(bytes: Uint8Array): Int32Array {
  return new Int32Array(bytes.buffer, bytes.byteOffset, bytes.length >> 2);
}

/** Bytes as Latin-1 text, up to the first NUL. */
export function latin1(bytes: Uint8Array): string {
  const end = bytes.indexOf(0);
  return Buffer.from(bytes.buffer, bytes.byteOffset, end < 0 ? bytes.length : end).toString('latin1');
}

export function startsWith(bytes: Uint8Array, magic: string): boolean {
  return [...magic].every((letter, i) => bytes[i] === letter.charCodeAt(0));
}
