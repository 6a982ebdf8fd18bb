import { readFileSync } from 'node:fs';
import { beforeAll, expect, it } from 'vitest';
import { convertTags, parsePipeline, simulatePipeline } from '../../src/index.js';
import { scratch } from '../helpers/files.js';
import { FRAMING, run, simulated } from '../helpers/links.js';
import { csvOf, REFERENCE_TAGS, readAll } from '../helpers/tags.js';

const { file } = scratch();
beforeAll(() => simulatePipeline(parsePipeline(simulated({ duration: 0.001 })), file('made.ptu')));

it.each(['ptu', 'arrow', 'tags'])('marks simulated tags in %s, and no others', async (extension) => {
  const [copy, measured] = [file(`copy.${extension}`), file(`measured.${extension}`)];
  await convertTags(file('made.ptu'), copy);
  await convertTags(file('source.csv', csvOf(REFERENCE_TAGS.slice(0, 50))), measured);
  const { tags } = await readAll(file('made.ptu'));
  expect(await readAll(copy)).toMatchObject({ tags, isSimulated: true, warnings: [] });
  expect((await readAll(measured)).isSimulated).toBeUndefined();
});

it('leaves the header of a CSV file as scripts expect it', async () => {
  await convertTags(file('made.ptu'), file('lines.csv'));
  expect(readFileSync(file('lines.csv'), 'utf8')).toMatch(/^channel,time_ps\n\d/);
});

it('carries the mark from a file into the clicks, and into each slice', async () => {
  const { clicks } = await run({ source: { tags: file('made.ptu'), slices: 2 }, framing: FRAMING });
  expect([clicks, ...clicks.parts].map(({ simulated }) => simulated)).toEqual([true, true, true]);
});
