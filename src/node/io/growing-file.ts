import { closeSync, fstatSync, openSync, readSync, statSync } from 'node:fs';
import { setTimeout } from 'node:timers/promises';
import type { Feed } from './feed.js';

/** Milliseconds between looks at a file that has nothing new. Network drives report no changes by themselves. */
const POLL = 25;
/** The last bytes read, which must still be there after each further read. */
const WITNESS = 256;

/** A file that another program is writing, or has yet to make. If it is replaced, nothing more is read. */
export class GrowingFile implements Feed {
  private descriptor: number | null = null;
  private position = 0;
  private witness: Uint8Array = new Uint8Array(0);
  private state: 'open' | 'replaced' | 'closed' = 'open';
  /** When there was last nothing to read. */
  private caughtUp = performance.now();

  constructor(
    private readonly path: string,
    private readonly onReplaced: () => void,
  ) {}

  read(into: Uint8Array): number {
    if (this.state !== 'open') return 0;
    const found = this.descriptor === null ? statSync(this.path, { throwIfNoEntry: false }) : undefined;
    // Opening a pipe would wait for its writer.
    if (found && !found.isFile()) return this.replaced();
    if (found) this.descriptor = openSync(this.path, 'r');
    const { descriptor } = this;
    const length = descriptor === null ? 0 : readSync(descriptor, into, 0, into.length, this.position);
    if (length < into.length) this.caughtUp = performance.now();
    if (descriptor !== null && (this.isRewritten(descriptor) || (length === 0 && this.isRenamed(descriptor))))
      return this.replaced();
    this.position += length;
    if (length > 0)
      this.witness = Buffer.concat([this.witness, into.subarray(Math.max(0, length - WITNESS), length)]).subarray(
        -WITNESS,
      );
    return length;
  }

  wait(): Promise<void> {
    return setTimeout(POLL);
  }

  hasEnded(): boolean {
    return this.state === 'closed';
  }

  lag(): number {
    return (performance.now() - this.caughtUp) / 1000;
  }

  close(): void {
    if (this.descriptor !== null) closeSync(this.descriptor);
    [this.descriptor, this.state] = [null, 'closed'];
  }

  private replaced(): 0 {
    this.state = 'replaced';
    this.onReplaced();
    return 0;
  }

  /** Whether it was cut short or written anew in place, even if it has since grown past where it ended. */
  private isRewritten(descriptor: number): boolean {
    const found = Buffer.alloc(this.witness.length);
    const length = readSync(descriptor, found, 0, found.length, this.position - found.length);
    return !found.subarray(0, length).equals(this.witness);
  }

  /** Whether its name now belongs to another file. */
  private isRenamed(descriptor: number): boolean {
    const named = statSync(this.path, { bigint: true, throwIfNoEntry: false });
    return named !== undefined && named.ino !== fstatSync(descriptor, { bigint: true }).ino;
  }
}
