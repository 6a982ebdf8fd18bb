import { expect } from 'vitest';
import { distilPipeline, parsePipeline } from '../../src/index.js';
import { dice } from './bench.js';
import { bytesFrom, toeplitzBit, unpackedBits } from './symbols.js';

/** Distils with seeded dice, and keeps every message. */
export async function distil(description, options = {}) {
  const said = [];
  const made = await distilPipeline(parsePipeline(description), {
    random: bytesFrom(dice(7)),
    onMessage: (message) => said.push(message),
    ...options,
  });
  return { ...made, ...made.result.distilled, said };
}

export function tableOf({ alice, bob }, d) {
  const table = Array.from({ length: d }, () => new Array(d).fill(0));
  for (let i = 0; i < alice.length; i++) table[alice[i]][bob[i]]++;
  return table;
}

/** The keys are equal, and their first and last bits are the Toeplitz product of Alice's sifted string, worked out directly. */
export function expectKey({ keys, seed, sifted, bits, blocks, result }) {
  expect(bits).toBeGreaterThan(0);
  expect(8 * keys.alice.length).toBe(bits);
  expect(Buffer.compare(keys.alice, keys.bob)).toBe(0);
  const width = Math.ceil(Math.log2(result.clicks.dimension));
  const [keyBits, seedBits] = [unpackedBits(keys.alice), unpackedBits(seed)];
  const at = { symbol: 0, seed: 0, key: 0 };
  for (const { symbols, bits: length } of blocks) {
    const n = symbols * width;
    const input = new Uint8Array(n).map(
      (_, j) => (sifted.alice[at.symbol + Math.floor(j / width)] >> (width - 1 - (j % width))) & 1,
    );
    const ends = length > 0 ? [0, 1, 2, 3, 4, 5, 6, 7].flatMap((k) => [k, length - 1 - k]) : [];
    expect(ends.map((i) => keyBits[at.key + i])).toEqual(ends.map((i) => toeplitzBit(input, seedBits, at.seed + i)));
    at.symbol += symbols;
    at.seed += length && 8 * Math.ceil((n + length - 1) / 8);
    at.key += length;
  }
  expect(at).toEqual({ symbol: sifted.alice.length, seed: 8 * seed.length, key: bits });
}
