import fc from 'fast-check';
import { expect, it } from 'vitest';
import { PICOSECOND } from '../../src/core/exact.js';
import { range } from '../../src/core/numeric/arrays.js';
import { SPOOLED_TAGS, Spool } from '../../src/stream/tags/spool.js';

/** Tags a picosecond apart, in batches of some size that reuse their arrays. */
function spoolOf(count, size) {
  async function* batches() {
    const [times, channels] = [new Float64Array(size), new Int16Array(size)];
    for (let from = 0; from < count; from += size) {
      for (let i = 0; i < size; i++) times[i] = from + i;
      yield { epoch: 0n, times: times.subarray(0, count - from), channels: channels.subarray(0, count - from) };
    }
  }
  return new Spool({ tick: PICOSECOND, batches: batches() });
}

it('gives each reader every tag once, whenever it is read ahead or released', () =>
  fc.assert(
    fc.asyncProperty(fc.integer({ min: 1, max: 9 }), fc.array(fc.nat(3)), async (size, moves) => {
      const spool = spoolOf(40, size);
      const readers = range(2).map(() => ({
        batches: spool.reader().stream.batches[Symbol.asyncIterator](),
        seen: [],
      }));
      const step = async ({ batches, seen }) => seen.push(...((await batches.next()).value?.times ?? []));
      for (const move of [...moves, 2, ...range(82).map((i) => i % 2)]) {
        const target = spool.arrived + 2 * size;
        if (move === 2) spool.release();
        else await (move === 3 ? spool.readAhead(() => spool.arrived < target) : step(readers[move]));
      }
      expect([readers.map(({ seen }) => seen), spool.held]).toEqual([[range(40), range(40)], 0]);
    }),
  ));

it('stops reading ahead when it is full, and goes on once it forgets or is released', async () => {
  const spool = spoolOf(2 * SPOOLED_TAGS, 2 ** 16);
  const arrivedAfter = async (makeRoom) => {
    makeRoom();
    await spool.readAhead(() => true);
    return spool.arrived / SPOOLED_TAGS;
  };
  expect(await arrivedAfter(() => {})).toBe(1);
  expect(await arrivedAfter(() => spool.forget((SPOOLED_TAGS / 8 + 0.5) / 1e12))).toBe(1.125);
  expect(await arrivedAfter(() => spool.reader().take())).toBe(1.125);
  expect(await arrivedAfter(() => spool.release())).toBe(2);
});
