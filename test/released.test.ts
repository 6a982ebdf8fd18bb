// What each release offered to programs. Never edit those lists: add one for a new release.
import { readdirSync } from 'node:fs';
import { beforeAll, describe, expect, it } from 'vitest';
import { inProject, readJson, scratch } from './helpers/files.js';
import { describeInterface } from './helpers/interface.js';

const { file } = scratch();
let today = {};
beforeAll(async () => {
  today = await describeInterface(file);
});

describe.each(readdirSync(inProject('fixtures', 'released')))('the interface of %s', (release) => {
  it.each(Object.entries(readJson(inProject('fixtures', 'released', release))))(
    'keeps all its %s',
    (part, promised) => {
      expect(promised.length).toBeGreaterThan(20);
      const offered = new Set(today[part]);
      expect(promised.filter((entry) => !offered.has(entry))).toEqual([]);
    },
  );
});
