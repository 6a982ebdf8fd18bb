import { expect } from 'vitest';
import { times, toDecimal } from '../../src/core/exact.js';
import { inspectTags } from '../../src/index.js';
import { readPiece } from '../../src/node/formats/read.js';
import { codes, DATA, describeWithData, readJson } from '../helpers/files.js';
import { longExcept } from '../helpers/long.js';

/** Picoseconds as text, in whole femtoseconds. */
const femtoseconds = (text) =>
  BigInt(text.split('.')[0]) * 1000n + BigInt((text.split('.')[1] ?? '').padEnd(3, '0').slice(0, 3));

/** The picoseconds of a file's first nine tags, and of its last. */
async function endsOf(path, options) {
  const { tick, batches } = await readPiece({ path, options });
  const first = [];
  let last = '';
  for await (const { epoch, times: offsets } of batches) {
    const text = (offset) => toDecimal(times(tick, epoch + BigInt(offset)));
    first.push(...Array.from(offsets.subarray(0, 9 - first.length), text));
    if (offsets.length > 0) last = text(offsets.at(-1));
  }
  return { first, last };
}

const WARNINGS = { '200204_HH400_T3': ['sync-period'], 'v10.ht': ['record-count'], 'v20.ht2': ['record-count'] };

describeWithData('the real recordings', () => {
  longExcept(2, 4, 6, 7, 8, 9).each(Object.entries(readJson(`${DATA}/expected.json`)))(
    '%s is recognised and read',
    async (name, expected) => {
      const options = expected.tick ? { tick: 78.125e-12 } : {};
      const found = await inspectTags(`${DATA}/${name}`, options);
      expect(found).toMatchObject({ tags: expected.tags });
      expect(found.channels).toEqual(expected.channels);
      expect(codes(found)).toEqual(Object.entries(WARNINGS).find(([part]) => name.includes(part))?.[1] ?? []);
      if (!expected.firstRecords) return;
      const { first, last } = await endsOf(`${DATA}/${name}`, options);
      // A record of S-Fifteen's can hold several tags.
      const records = [...new Set(first)].slice(0, 5);
      [...records, last].forEach((time, i) => {
        expect(
          Math.abs(Number(femtoseconds(time) - femtoseconds([...expected.firstRecords, expected.lastRecord][i]))),
        ).toBeLessThanOrEqual(1000);
      });
    },
  );
});
