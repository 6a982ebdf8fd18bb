import { readFileSync } from 'node:fs';
import { dataError } from '../errors.js';

const MIB = 2 ** 20;

/**
 * Byte addresses in the kernels' memory. The first three are scratch for any call, and each is offset a little so that
 * they do not share cache sets. The last three are tables that every call leaves as it found them.
 */
export const AREA = {
  first: 1 * MIB + 64,
  second: 10 * MIB + 1088,
  third: 15 * MIB + 2112,
  /** A double for each channel, −∞ between calls. */
  shifts: 17 * MIB,
  /** An integer for each channel, 0 between calls. */
  counts: 18 * MIB + 512,
  /** Four integers for each lane, with counts of 0 between calls. */
  lanes: 19 * MIB,
} as const;
const PAGES = (21 * MIB) / 2 ** 16;

/** The exports of assembly/index.ts, where each is described. */
type Exports = Record<
  | 'decodeHydraHarpT2'
  | 'decodeSwabian'
  | 'drawFreeRunning'
  | 'narrowChannels'
  | 'narrowTimes'
  | 'countFrames'
  | 'keepCrowded'
  | 'mergeKeys'
  | 'recoverOrder'
  | 'scanRows'
  | 'unpackKeys',
  (...numbers: number[]) => number
> & { sumHydraHarpOverflows(...numbers: number[]): bigint };

/** The kernels and their memory. A call, from `put` to the last `get`, must not be interrupted by an await or a yield. */
export interface Kernels {
  run: Exports;
  /** The memory as doubles. A call's results stand at its start. */
  doubles: Float64Array;
  integers: Int32Array;
  put(address: number, values: ArrayBufferView): void;
  /** Fills `values`, and returns them. */
  get<T extends ArrayBufferView>(address: number, values: T): T;
}

function bytesOf({ buffer, byteOffset, byteLength }: ArrayBufferView): Uint8Array {
  return new Uint8Array(buffer, byteOffset, byteLength);
}

/** Node reserves 10 GB of addresses for it, which a cluster's limit may forbid. */
export function newMemory(): WebAssembly.Memory {
  try {
    return new WebAssembly.Memory({ initial: PAGES, maximum: PAGES });
  } catch {
    const remedy = 'Raise the limit (ulimit -v), or set NODE_OPTIONS=--disable-wasm-trap-handler';
    throw dataError('WebAssembly', 'the limit on virtual memory leaves it no room', remedy);
  }
}

function load(): Kernels {
  const memory = newMemory();
  const module = new WebAssembly.Module(readFileSync(new URL('../../dist/kernels.wasm', import.meta.url)));
  const bytes = new Uint8Array(memory.buffer);
  const doubles = new Float64Array(memory.buffer).fill(
    Number.NEGATIVE_INFINITY,
    AREA.shifts / 8,
    AREA.shifts / 8 + 2 ** 16,
  );
  return {
    run: new WebAssembly.Instance(module, { env: { memory } }).exports as Exports,
    doubles,
    integers: new Int32Array(memory.buffer),
    put: (address, values) => bytes.set(bytesOf(values), address),
    get(address, values) {
      bytesOf(values).set(bytes.subarray(address, address + values.byteLength));
      return values;
    },
  };
}

let loaded: Kernels | undefined;

/** This thread's kernels, loaded on first use. */
export function kernels(): Kernels {
  loaded ??= load();
  return loaded;
}
