import { readFileSync } from 'node:fs';
import { dataError } from '../../core/errors.js';
import { recordOf } from '../../core/numeric/arrays.js';
import { inPackage } from '../built.js';
import { ARGUMENTS_AT, COUNTS_AT, RESULTS_AT, SHIFTS_AT } from './records/places.js';
import { KERNELS } from './table.js';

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
  shifts: SHIFTS_AT,
  /** An integer for each channel, 0 between calls. */
  counts: COUNTS_AT,
  /** Four integers for each lane, with counts of 0 between calls. */
  lanes: 19 * MIB,
} as const;

/** The most keys in one call, for which each scratch area but the third has room. */
export const KEYS_PER_CALL = 2 ** 19;

/** The rest of the memory is for each `Workspace` to take from. */
export const LENT = { from: 21 * MIB, to: 60 * MIB } as const;
const PAGES = LENT.to / 2 ** 16;

type Name = keyof typeof KERNELS;
type Call<Records extends (typeof KERNELS)[Name]> = (given: InstanceType<Records[0]>) => InstanceType<Records[1]>;

/** The exports of assembly/index.ts, where each is described. */
type Calls = { [Kernel in Name]: Call<(typeof KERNELS)[Kernel]> };

/** The kernels and their memory. A call, from `put` to the last `get`, must not be interrupted by an await or a yield. */
export interface Kernels {
  run: Calls;
  doubles: Float64Array;
  integers: Int32Array;
  /** Where a kernel should write an array: in its own place if it lies in a `Workspace`, and else at `scratch`. */
  addressOf(values: ArrayBufferView, scratch: number): number;
  put(address: number, values: ArrayBufferView): void;
  /** Gives a kernel an array: copies it to `scratch` unless it lies in a `Workspace`, and returns its address. */
  place(values: ArrayBufferView, scratch: number): number;
  /** Fills `values` from an address, unless they are there, and returns them. */
  get<T extends ArrayBufferView>(address: number, values: T): T;
}

function bytesOf({ buffer, byteOffset, byteLength }: ArrayBufferView): Uint8Array {
  return new Uint8Array(buffer, byteOffset, byteLength);
}

/** Node reserves 10 GB of addresses for it whatever its size, which a cluster's limit may forbid. */
export function newMemory(pages = 1): WebAssembly.Memory {
  try {
    return new WebAssembly.Memory({ initial: pages, maximum: pages });
  } catch {
    const remedy = 'Raise the limit (ulimit -v), or set NODE_OPTIONS=--disable-wasm-trap-handler';
    throw dataError('WebAssembly', 'the limit on virtual memory leaves it no room', remedy);
  }
}

type Values = Record<string, number>;

/** A kernel as a function from its record of arguments to its record of results. */
function withRecords(name: Name, kernel: () => void, doubles: Float64Array): (given: Values) => Values {
  const [inputs, outputs] = KERNELS[name].map((Fields) => Object.keys(new Fields()));
  return (given) => {
    for (let i = 0; i < inputs.length; i++) doubles[ARGUMENTS_AT / 8 + i] = given[inputs[i]];
    kernel();
    const results: Values = {};
    for (let i = 0; i < outputs.length; i++) results[outputs[i]] = doubles[RESULTS_AT / 8 + i];
    return results;
  };
}

function load(): Kernels {
  const memory = newMemory(PAGES);
  const module = new WebAssembly.Module(readFileSync(inPackage('dist/kernels.wasm')));
  const bytes = new Uint8Array(memory.buffer);
  const doubles = new Float64Array(memory.buffer).fill(
    Number.NEGATIVE_INFINITY,
    AREA.shifts / 8,
    AREA.shifts / 8 + 2 ** 16,
  );
  const { exports } = new WebAssembly.Instance(module, { env: { memory } });
  const calls = recordOf(Object.keys(KERNELS) as Name[], (name) =>
    withRecords(name, exports[name] as () => void, doubles),
  );
  const { buffer } = memory;
  const isAt = (address: number, values: ArrayBufferView): boolean =>
    values.buffer === buffer && values.byteOffset === address;
  return {
    run: calls as unknown as Calls,
    doubles,
    integers: new Int32Array(memory.buffer),
    addressOf: (values, scratch) => (values.buffer === buffer ? values.byteOffset : scratch),
    put: (address, values) => bytes.set(bytesOf(values), address),
    place(values, scratch) {
      if (values.buffer === buffer) return values.byteOffset;
      bytes.set(bytesOf(values), scratch);
      return scratch;
    },
    get(address, values) {
      if (!isAt(address, values)) bytesOf(values).set(bytes.subarray(address, address + values.byteLength));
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
