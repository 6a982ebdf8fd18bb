import { expect } from 'vitest';
import { inspectTags } from '../../src/index.js';
import { codes, DATA, describeWithData, readJson } from '../helpers/files.js';
import { longExcept } from '../helpers/long.js';
import { readAll } from '../helpers/tags.js';

/** Picoseconds as text, in whole femtoseconds. */
const femtoseconds = (text) =>
  BigInt(text.split('.')[0]) * 1000n + BigInt((text.split('.')[1] ?? '').padEnd(3, '0').slice(0, 3));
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
      const { tags } = await readAll(`${DATA}/${name}`, options);
      // A record of S-Fifteen's can hold several tags.
      const records = [...new Set(tags.slice(0, 9).map((tag) => tag.split(' ')[1]))].slice(0, 5);
      [...records, tags.at(-1).split(' ')[1]].forEach((time, i) => {
        expect(
          Math.abs(Number(femtoseconds(time) - femtoseconds([...expected.firstRecords, expected.lastRecord][i]))),
        ).toBeLessThanOrEqual(1000);
      });
    },
  );
});
