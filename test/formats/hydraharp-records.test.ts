import fc from 'fast-check';
import { expect, it } from 'vitest';
import { RECORD_TYPES } from '../../src/node/formats/vendors/picoquant-records.js';
import { hydra } from '../helpers/bytes.js';

/** Tags, with now and then an overflow, a sync tag or a marker. */
const kinds = fc.oneof(
  { weight: 12, arbitrary: fc.integer({ min: 0, max: 63 }) },
  { weight: 1, arbitrary: fc.constantFrom(127, 127, 64, 65, 126) },
);
const records = fc.array(fc.tuple(kinds, fc.nat(2 ** 25 - 1)), { maxLength: 70, size: 'max' });

/** The vendor's description, a record at a time. A tag is [count, delay, channel]. */
function plainly(list, mode, isCounting) {
  const tags = [];
  let elapsed = 0n;
  for (const [kind, rest] of list) {
    const [count, delay] = mode === 'T2' ? [rest, 0] : [rest % 1024, rest >> 10];
    const period = mode === 'T3' ? 1024n : isCounting ? 2n ** 25n : 33_552_000n;
    if (kind === 127) elapsed += period * BigInt((isCounting && count) || 1);
    else if (kind < 64 || (kind === 64 && mode === 'T2')) tags.push([elapsed + BigInt(count), delay, (kind + 1) % 65]);
  }
  return { tags, elapsed };
}

it.each([
  ['hydraHarp1', 'T2'],
  ['hydraHarp1', 'T3'],
  ['hydraHarp2', 'T2'],
  ['hydraHarp2', 'T3'],
])('decodes %s %s records as one at a time would, wherever the special ones stand', (device, mode) => {
  const type = RECORD_TYPES[device][mode];
  const out = { counts: new Float64Array(70), delays: new Uint16Array(70), channels: new Int16Array(70) };
  const property = fc.property(records, (list) => {
    const words = Int32Array.from(list, ([kind, rest]) => hydra(kind, rest));
    const tags = [];
    let elapsed = 0n;
    for (let next = 0; next < words.length; elapsed += BigInt(out.elapsed)) {
      next = type.decode(words, next, out);
      for (let i = 0; i < out.length; i++) tags.push([elapsed + BigInt(out.counts[i]), out.delays[i], out.channels[i]]);
    }
    expect({ tags, elapsed }).toEqual(plainly(list, mode, device === 'hydraHarp2'));
    expect(type.elapsedIn(words)).toBe(elapsed);
  });
  fc.assert(property, { numRuns: 300 });
});
