// Seeded mutations of a file: each must give a result, or a TimebinError that hides no fault of ours.
// FUZZ_RUNS=5000 runs it for longer.
import { expect } from 'vitest';
import { TimebinError } from '../../src/core/errors.js';
import { range } from '../../src/core/numeric/arrays.js';
import { Random } from '../../src/core/numeric/random.js';
import { faultBehind } from './faults.js';

export const RUNS = Number(process.env.FUZZ_RUNS ?? 150);
const SNIPPETS = [
  '\xff\xff\xff\xff',
  '\0\0\0\0',
  '\xff\xff\xff\x7f',
  '1e308',
  '-',
  '999999999999999999999',
  '"',
  '\n',
  '[',
  '{',
  ',',
  'null',
  '&a *a',
  '0',
  '.',
];

function mutated(original, random) {
  const below = (n) => Math.floor(random.uniform() * n);
  let bytes = Buffer.from(original);
  for (let changes = 1 + below(3); changes > 0; changes--) {
    // Headers are at the start, and matter most.
    const at = below(random.uniform() < 0.5 ? Math.min(bytes.length, 500) : bytes.length);
    const snippet = Buffer.from(SNIPPETS[below(SNIPPETS.length)], 'latin1');
    const splice = (length, ...inserted) =>
      Buffer.concat([bytes.subarray(0, at), ...inserted, bytes.subarray(at + length)]);
    bytes = [
      () => splice(1, Buffer.of(bytes[at] ^ (1 << below(8)))),
      () => splice(1, Buffer.of(below(256))),
      () => splice(snippet.length, snippet),
      () => splice(0, snippet),
      () => splice(1 + below(16)),
      () => splice(0, bytes.subarray(below(bytes.length)).subarray(0, 40)),
      () => splice(random.uniform() < 0.3 ? bytes.length : 0),
    ][below(7)]();
  }
  return bytes;
}

/** `fuzz(original, use)` calls `use` with the path of the original, which must be read, and of each mutation. `file` is from `scratch`. */
export function fuzzer(file) {
  const input = (content) => file('input', content);

  async function fuzz(original, use, runs = RUNS) {
    await use(input(original));
    const random = new Random(original.length);
    for (const run of range(runs)) {
      const outcome = await (async () => use(input(mutated(original, random))))().then(
        () => null,
        (error) => error,
      );
      if (outcome === null) continue;
      expect(outcome, `run ${run}: ${outcome.stack}`).toBeInstanceOf(TimebinError);
      expect.soft(faultBehind(outcome)?.stack, `run ${run}: ${outcome.message}`).toBeUndefined();
    }
  }

  return { fuzz, input };
}
