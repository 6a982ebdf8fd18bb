/**
 * The field with 2³² elements, as pairs a + b·u over GF(2¹⁶) with u² = u + c. An element is a 32-bit integer with a in
 * its low half, and a sum is an XOR.
 */
import { range } from '../../../core/numeric/arrays.js';

/** x¹⁶ + x¹² + x³ + x + 1, whose root generates GF(2¹⁶). */
const MODULUS = 0x1100b;
const ORDER = 0xffff;
/** c is this power of the root. Its trace is 1, so u lies outside GF(2¹⁶). */
const LOG_C = 13;
const U = 0x10000;

/** Stands for the logarithm of 0: any sum with it points at the zeros that end `POWERS`. */
const LOG_ZERO = 2 * ORDER + LOG_C;
const POWERS = new Uint16Array(2 * LOG_ZERO + LOG_C + 1);
const LOGS = new Int32Array(ORDER + 1);

export function times(x: number, y: number): number {
  const a = LOGS[x & 0xffff];
  const b = LOGS[x >>> 16];
  const low = LOGS[y & 0xffff];
  const high = LOGS[y >>> 16];
  const both = LOGS[(y ^ (y >>> 16)) & 0xffff];
  return (POWERS[a + low] ^ POWERS[b + high + LOG_C]) | ((POWERS[a + high] ^ POWERS[b + both]) << 16);
}

/** The map, linear over GF(2), that takes bit i to `images[i]`. */
function linearMap(images: number[]): (x: number) => number {
  const [low, high] = [0, 16].map((first) => {
    const table = new Int32Array(0x10000);
    for (let x = 1; x < table.length; x++) table[x] = table[x & (x - 1)] ^ images[first + 31 - Math.clz32(x & -x)];
    return table;
  });
  return (x) => low[x & 0xffff] ^ high[x >>> 16];
}

/** An x that the linear map with these `images` takes to `target`, by elimination. There must be one. */
function preimage(images: number[], target: number): number {
  const pivots: [number, number][] = [];
  const reduce = (y: number, x: number): [number, number] => {
    while (pivots[Math.clz32(y)]) [y, x] = [y ^ pivots[Math.clz32(y)][0], x ^ pivots[Math.clz32(y)][1]];
    return [y, x];
  };
  for (const [i, image] of images.entries()) {
    const [y, x] = reduce(image, 1 << i);
    if (y) pivots[Math.clz32(y)] = [y, x];
  }
  return reduce(target, 0)[1];
}

/** 1 and the 31 values that follow from it. */
function sequence(next: (last: number) => number): number[] {
  const values = [1];
  while (values.length < 32) values.push(next(values[values.length - 1]));
  return values;
}

export interface Field {
  /** The element p(u), for a polynomial p over GF(2) whose coefficients are the bits of the argument. */
  fromBits(bits: number): number;
  toBits(element: number): number;
  /** The sum of those of Cantor's basis, v₀ = 1 and vᵢ² + vᵢ = vᵢ₋₁, that the bits of the index select. */
  point(index: number): number;
}

function build(): Field {
  for (let i = 0, power = 1; i < LOG_ZERO; i++) {
    POWERS[i] = power;
    LOGS[power] = i % ORDER;
    power = (power << 1) ^ (power & 0x8000 ? MODULUS : 0);
  }
  LOGS[0] = LOG_ZERO;
  const units = range(32).map((i) => 1 << i);
  const powers = sequence((last) => times(last, U));
  const squarePlusSelf = units.map((x) => times(x, x) ^ x);
  return {
    fromBits: linearMap(powers),
    toBits: linearMap(units.map((x) => preimage(powers, x))),
    point: linearMap(sequence((last) => preimage(squarePlusSelf, last))),
  };
}

let built: Field | undefined;

/** Builds the tables on first use. `times` needs them too. */
export function field(): Field {
  built ??= build();
  return built;
}
